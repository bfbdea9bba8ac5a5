#include "core/detect/passes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/least_squares.hpp"

namespace gearkin {

namespace {

// One pass against the peak's shape.
class Pass {
 public:
  void add(double place, double expected, double seen) {
    const std::array<double, 3> basis{1, place, expected};
    observe(basis.data(), seen, basis.size(), matrix_.data(), sums_.data());
  }

  // A pass of several samples finds its own base line; a sparse one relies on the average's.
  void fit() {
    weight_ = matrix_[8];
    share_ = sums_[2] / weight_;
    if (matrix_[0] >= 6) {
      const bool fitted = factorise(matrix_.data(), 3);
      solve(matrix_.data(), 3, sums_.data());
      weight_ = fitted ? matrix_[8] * matrix_[8] : 0;
      share_ = sums_[2];
    }
  }

  // How much of the shape it saw, and how tall it found it against the average.
  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] double share() const { return share_; }

 private:
  std::array<double, 9> matrix_{};
  std::array<double, 3> sums_{};
  double weight_ = 0;
  double share_ = 0;
};

// The phases from a place in bins, for a length in bins.
class Arc {
 public:
  Arc(double from, double length, std::uint32_t bins)
      : start_(static_cast<std::uint32_t>(phase_of(from / bins) >> 32)),
        length_(static_cast<std::uint32_t>(std::min(length / bins * 0x1p32, 0x1p32 - 1))),
        bins_per_unit_(bins * 0x1p-32) {}

  [[nodiscard]] bool holds(std::uint32_t phase) const { return phase - start_ < length_; }
  [[nodiscard]] double bins_into(std::uint32_t phase) const { return (phase - start_) * bins_per_unit_; }

 private:
  std::uint32_t start_;
  std::uint32_t length_;
  double bins_per_unit_;
};

}  // namespace

Vote vote_on(const Peak& peak, const TurnCurve& curve, std::size_t source, const Window& window,
             const std::vector<double>& residual, double noise) {
  const std::vector<std::uint32_t>& phases = window.sources[source].phases;
  const Arc arc(static_cast<double>(peak.first) - 0.5, static_cast<double>(peak.last - peak.first + 1),
                window.sources[source].bins());
  std::vector<Pass> passes;
  std::size_t previous = 0;
  for (std::size_t sample = 0; sample < phases.size(); ++sample) {
    if (arc.holds(phases[sample]) && window.serves(sample, source)) {
      if (passes.empty() || sample != previous + 1) {
        passes.emplace_back();
      }
      previous = sample;
      const std::int64_t bin = peak.first + static_cast<std::int64_t>(arc.bins_into(phases[sample]));
      passes.back().add(static_cast<double>(bin - peak.bin), curve[bin] - peak.base(bin),
                        residual[sample] - peak.base(bin));
    }
  }
  for (Pass& pass : passes) {
    pass.fit();
  }
  // A pass that missed the peak's core has no say.
  std::erase_if(passes, [&](const Pass& pass) { return pass.weight() < 0.3 * peak.height * peak.height; });
  const auto count = static_cast<double>(passes.size());
  double hits = 0;
  double misfit = 0;
  for (const Pass& pass : passes) {
    hits += pass.share() > 0.5 ? 1 : 0;
    misfit += (pass.share() - 1) * (pass.share() - 1) * pass.weight() / count;
  }
  const double hit_rate = count > 0 ? hits / count : 0;
  // Cross-talk shows on half the passes at most. A small defect in much noise may miss a few by that noise
  // alone.
  const bool noisy = count >= 8 && hit_rate >= 0.6 && misfit < 2 * noise * noise;
  return {hits, hit_rate, count >= 2 && (hit_rate >= 0.75 || noisy)};
}

double height_from_passes(const Peak& peak, const std::vector<double>& average, std::size_t source,
                          const Window& window, const std::vector<double>& residual, double noise) {
  const Window::Source& shaft = window.sources[source];
  const double around = peak.width / 4 + 1.5;
  const Arc arc(static_cast<double>(peak.bin) - around, 2 * around, shaft.bins());
  const double sign = peak.height < 0 ? -1 : 1;
  std::vector<double> tops;
  std::size_t previous = 0;
  if (noise < 0.005 * std::abs(peak.height)) {
    window.for_serving(source, [&](std::size_t sample) {
      if (arc.holds(shaft.phases[sample])) {
        if (tops.empty() || sample != previous + 1) {
          tops.push_back(0);
        }
        previous = sample;
        tops.back() = std::max(tops.back(),
                               sign * (residual[sample] + average[shaft.bin(sample)] - peak.base(peak.bin)));
      }
    });
  }
  std::sort(tops.begin(), tops.end());
  return tops.empty() ? 0 : sign * tops[(tops.size() - 1) / 2];
}

double height_from_samples(const Peak& peak, const std::vector<double>& average, std::size_t source,
                           const Window& window, const std::vector<double>& residual, double noise) {
  constexpr double kAround = 2;  // bins
  constexpr double kFewest = 5;
  constexpr double kMost = 64;
  const Window::Source& shaft = window.sources[source];
  const Arc arc(static_cast<double>(peak.bin) - kAround, 2 * kAround, shaft.bins());
  const double sign = peak.height < 0 ? -1 : 1;
  std::vector<std::pair<double, double>> samples;
  for (std::size_t sample = 0; sample < window.size(); ++sample) {
    if (arc.holds(shaft.phases[sample]) && window.serves(sample, source)) {
      samples.emplace_back(arc.bins_into(shaft.phases[sample]),
                           sign * (residual[sample] + average[shaft.bin(sample)] - peak.base(peak.bin)));
    }
  }
  // Enough neighbours to bring the noise under 1 % of the height.
  const double needed = std::max(kFewest, std::ceil(std::pow(noise / (0.01 * peak.height), 2)));
  if (needed * 2 * kAround > static_cast<double>(samples.size()) || needed > kMost) {
    return peak.height;
  }
  // Medians, so that a pass on which another defect interferes does not set the height.
  std::sort(samples.begin(), samples.end());
  std::vector<double> near(static_cast<std::size_t>(needed) | 1U);
  double height = 0;
  for (std::size_t first = 0; first + near.size() <= samples.size(); ++first) {
    for (std::size_t k = 0; k < near.size(); ++k) {
      near[k] = samples[first + k].second;
    }
    const auto middle = near.begin() + std::ssize(near) / 2;
    std::nth_element(near.begin(), middle, near.end());
    height = std::max(height, *middle);
  }
  return sign * height;
}

}  // namespace gearkin
