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

// A level within so many standard errors of zero may be zero. A right count is then doubted 3 times in 1000.
inline constexpr double kSigmas = 3;

struct Level {
  double change = 0;               // in output steps
  double uncertainty = kInfinity;  // its standard error; infinite if a side has too few samples

  // No whole number of steps of this size is proved. That is so of any level that cannot be told.
  [[nodiscard]] bool may_be_zero(double step) const;
};

// In how many samples the error returns after a defect of this tooth pitch.
std::int64_t recovery_samples(double pitch);

// How many samples a level test reads on either side of the recovery.
std::int64_t level_side(double pitch);

// How far the lag stays off once a defect of this tooth pitch would have passed: one smooth curve is fitted
// to both sides, with a step between them. disturbances[0] is the place in question.
Level level_change(const Lag& lag, std::span<const Disturbance> disturbances, double pitch,
                   const Train& train);

// The same from before such a defect could have begun, for one that builds up gradually and ends in a jump.
// Across so wide a gap it is less sure. This is the proof of a miscount on either channel.
Level lasting_change(const Lag& lag, std::span<Disturbance> disturbances, double pitch, const Train& train);

}  // namespace gearkin
