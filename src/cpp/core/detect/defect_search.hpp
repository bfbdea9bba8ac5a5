#pragma once

#include "core/separate/separation.hpp"

namespace gearkin {

struct Finding {
  std::size_t source;
  Peak peak;
  double hit_rate;
};

// Finds the local defects, and completes the separation around them. It explains the strongest first, leaves
// its samples out of every other source, and looks again.
std::vector<Finding> find_defects(Separation& separation);

}  // namespace gearkin
