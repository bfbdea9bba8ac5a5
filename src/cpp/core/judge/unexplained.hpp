#pragma once

#include "core/judge/result.hpp"

namespace gearkin {

// Nothing large may be left unexplained in a pass. After the limits are checked, this warns of a stray spike
// that exceeds one or is as large as a broken tooth's, and of a deep lag where no teeth are known.
void add_unexplained_warnings(Result& result, const Train& train);

}  // namespace gearkin
