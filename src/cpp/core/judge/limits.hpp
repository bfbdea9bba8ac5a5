#pragma once

#include "core/judge/result.hpp"

namespace gearkin {

// Holds every limit against every value that it bounds, and lists the outcome in the result's checks. One
// that was not measured adds a warning that bars a pass. `short_reverse` says that the train was also run in
// reverse, but too briefly to judge that flank.
void check_limits(Result& result, bool short_reverse, const Train& train);

}  // namespace gearkin
