#pragma once

#include <limits>

namespace gearkin {

// A figure that cannot be known. It spreads through arithmetic, and is written as null.
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The least and the greatest of some values.
struct Range {
  double low = kInfinity;
  double high = -kInfinity;

  void add(double value) {
    low = value < low ? value : low;
    high = value > high ? value : high;
  }
  void add(const Range& other) {
    low = other.low < low ? other.low : low;
    high = other.high > high ? other.high : high;
  }
  [[nodiscard]] bool empty() const { return low > high; }
  [[nodiscard]] double span() const { return empty() ? kUnknown : high - low; }

  void visit(auto& archive) { archive("low", low, "high", high); }
};

}  // namespace gearkin
