#pragma once

#include <vector>

#include "core/detect/defect_search.hpp"

namespace gearkin {

// The spikes in the window that no cycle explains, once the separation has settled.
std::vector<Spike> find_strays(const Separation& separation, const std::vector<Finding>& defects,
                               const Train& train);

// No live spike that is like anything in this window is taller than this, in radians.
double tallest_familiar_spike(const Window& window, const Train& train);

}  // namespace gearkin
