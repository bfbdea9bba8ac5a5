#pragma once

#include "core/detect/defect_search.hpp"
#include "core/judge/flank_figures.hpp"

namespace gearkin {

// Names the gear, as far as the evidence goes, and gives the defect's kind and sizes.
Defect describe_defect(const Finding& found, const Separation& separation, const Orientation& orientation,
                       const Train& train);

}  // namespace gearkin
