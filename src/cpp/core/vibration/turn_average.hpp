#pragma once

#include <cstdint>

#include "core/base/cycle_average.hpp"

namespace gearkin::vibration {

// Synchronous averages of two quantities that arrive bin after bin around a turn.
class TurnAverage {
 public:
  explicit TurnAverage(std::uint32_t bins) : first_(bins), second_(bins), step_(phase_of(1, bins)) {}

  // Makes the next bin the one that holds item `index`, counted from angle 0.
  void seek(std::int64_t index) { bin_ = static_cast<std::uint32_t>(index % first_.size()); }

  void add(double first, double second) {
    const Phase middle = bin_ * step_ + step_ / 2;
    first_.add(middle, first);
    second_.add(middle, second);
    if (++bin_ == first_.size()) {
      bin_ = 0;
    }
  }

  [[nodiscard]] const CycleAverage& first() const { return first_; }
  [[nodiscard]] const CycleAverage& second() const { return second_; }

 private:
  CycleAverage first_;
  CycleAverage second_;
  Phase step_;
  std::uint32_t bin_ = 0;
};

}  // namespace gearkin::vibration
