#pragma once

#include <algorithm>
#include <vector>

namespace gearkin {

// The value that this share of the values lies below. There must be some, and no NaN.
inline double quantile(std::vector<double> values, double share) {
  const auto rank = std::min(static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size())),
                             std::ssize(values) - 1);
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values.begin()[rank];
}

}  // namespace gearkin
