#pragma once

#include "core/judge/result.hpp"
#include "core/separate/separation.hpp"

namespace gearkin {

// Lists the orders of each shaft that stand far above their neighbours, other than mesh harmonics and the
// sidebands that runout gives those. `figures` has its signatures; a line in them that proves to be an alias
// is given the amplitude that the samples have there.
void add_ghost_orders(FlankFigures& figures, const Separation& separation, const Train& train);

}  // namespace gearkin
