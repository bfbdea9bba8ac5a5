#pragma once

#include "core/detect/tooth_test.hpp"

namespace gearkin {

// What a record would have shown on one gear.
struct Sensitivity {
  double nick =
      kUnknown;  // the lowest that is found 19 times in 20, in input steps, before the load flattens it
  bool missing_tooth = false;  // is found as often
};

// Found by injection: the shape that the flanks give such damage is added to the shaft's own average at many
// places, and put to the same test as the average itself.
Sensitivity sensitivity_of(const Gear& gear, const ToothTest& test, const Train& train);

}  // namespace gearkin
