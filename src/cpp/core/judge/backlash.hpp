#pragma once

#include "core/judge/result.hpp"
#include "core/separate/separation.hpp"

namespace gearkin {

// The play between the two flanks of one segment, and the centre distance that it implies for a single pair.
void add_backlash(Result& result, const Separation& forward, const Separation& reverse, const Train& train);

// The mean play over as far as the train was turned back, when that was too little for signatures.
void add_short_backlash(Result& result, const Separation& forward, const Window& reverse, const Train& train);

}  // namespace gearkin
