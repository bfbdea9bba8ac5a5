#pragma once

#include <cstdint>
#include <span>

#include "core/base/queue.hpp"
#include "core/model/train.hpp"

namespace gearkin {

// The error as a lag in output steps, over the samples from `first` to before `end`.
struct Lag {
  const Queue<double>& error;
  double per_error;
  std::int64_t first;
  std::int64_t end;

  double operator[](std::int64_t sample) const { return error[sample] * per_error; }
  [[nodiscard]] double step(std::int64_t sample) const { return (*this)[sample] - (*this)[sample - 1]; }
};

// Samples between `from` and `to` that a level test must look past. After a defect they last for the
// time it takes to recover as well; after a fault the lag is `steps` too high.
struct Disturbance {
  std::int64_t from = 0;
  std::int64_t to = 0;
  bool defect = false;
  std::int64_t steps = 0;
};

struct Level {
  double change = 0;       // in output steps
  double uncertainty = 0;  // its standard error; infinite if a side has too few samples
};

// How many samples a level test reads on either side of the recovery.
std::int64_t level_side(double pitch);

// How far the lag stays off once a defect of this tooth pitch would have passed: one smooth curve is fitted
// to both sides, with a step between them. disturbances[0] is the place in question.
Level level_change(const Lag& lag, std::span<const Disturbance> disturbances, double pitch,
                   const Train& train);

}  // namespace gearkin
