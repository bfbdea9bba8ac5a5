#pragma once

#include <vector>

#include "core/detect/peak.hpp"
#include "core/separate/window.hpp"

namespace gearkin {

// A peak of an average may be cross-talk from another shaft's defect, which comes by on some turns only.
// So every single pass over its place is asked whether it shows the peak.
struct Vote {
  double hits = 0;
  double hit_rate = 0;
  bool confirmed = false;
};

// `residual` still holds the source's own average. `noise` is its RMS without that.
Vote vote_on(const Peak& peak, const TurnCurve& curve, std::size_t source, const Window& window,
             const std::vector<double>& residual, double noise);

// The median of the single passes' own tops, which no blurring of the average can shave; or 0 if noise would
// raise it. `residual` is what is left without `average`.
double height_from_passes(const Peak& peak, const std::vector<double>& average, std::size_t source,
                          const Window& window, const std::vector<double>& residual, double noise);

// The peak's height from the samples themselves, finer than a bin, where they are many and quiet enough.
// `residual` is what is left without `average`.
double height_from_samples(const Peak& peak, const std::vector<double>& average, std::size_t source,
                           const Window& window, const std::vector<double>& residual, double noise);

}  // namespace gearkin
