#pragma once

#include "core/judge/result.hpp"

namespace gearkin {

// Lists the exceeded limits. A limit on a figure that is unknown adds a warning that invalidates.
void check_limits(Result& result, const Train& train);

}  // namespace gearkin
