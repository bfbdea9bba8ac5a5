#include "core/detect/defect_search.hpp"

#include <algorithm>
#include <cmath>

#include "core/detect/passes.hpp"

namespace gearkin {

namespace {

constexpr std::size_t kMostDefects = 32;

// A defect may show at full height on two shafts: at 2:1, one on the pinion looks like two on the wheel.
// Of peaks this close in height, the one that explains more passes is the simpler explanation.
constexpr double kEqualHeights = 0.8;

class DefectSearch {
 public:
  explicit DefectSearch(Separation& separation) : separation_(separation), window_(separation.window()) {}

  std::vector<Finding> run() {
    for (std::size_t round = 0; round < 2 * kMostDefects && found_.size() < kMostDefects && find_one();
         ++round) {
      separation_.refit();
    }
    separation_.settle();
    measure();
    separation_.share_out();
    return found_;
  }

 private:
  [[nodiscard]] std::vector<Peak> peaks_of(std::size_t source, const Finding* except = nullptr) const {
    std::vector<Peak> peaks;
    for (const Finding& finding : found_) {
      if (finding.source == source && &finding != except) {
        peaks.push_back(finding.peak);
      }
    }
    return peaks;
  }

  // A defect is first outlined against waves that it has bent itself, so a long tail may show only
  // afterwards.
  bool widen(std::size_t source, const std::vector<double>& detail) {
    bool widened = false;
    for (Finding& finding : found_) {
      if (finding.source != source) {
        continue;
      }
      Peak& peak = finding.peak;
      const Peak again =
          PeakSearch(detail, peaks_of(source, &finding)).outline_again(peak, *window_.sources[source].cycle);
      const std::int64_t slack = (peak.last - peak.first) / 8;
      if (again.first < peak.first - slack || again.last > peak.last + slack) {
        peak.first = std::min(peak.first, again.first);
        peak.last = std::max(peak.last, again.last);
        peak.width = again.width;
        separation_.claim(source, peak);
        separation_.bridge(source, peaks_of(source));
        widened = true;
      }
    }
    return widened;
  }

  // Returns false once there is nothing more to explain.
  bool find_one() {
    std::optional<Finding> best;
    double best_hits = 0;
    for (std::size_t source = 0; source < window_.sources.size(); ++source) {
      if (!window_.sources[source].is_turn()) {
        separation_.absorb(source);
        continue;
      }
      auto [detail, scatter] = separation_.glimpse(source);
      if (widen(source, detail)) {
        return true;
      }
      const PeakSearch curve(std::move(detail), peaks_of(source));
      for (const Peak& peak : curve.find_peaks(*window_.sources[source].cycle)) {
        const double share = best ? std::abs(peak.height / best->peak.height) : 2;
        if (share < kEqualHeights) {
          continue;
        }
        const Vote vote = vote_on(peak, curve, source, window_, separation_.residual(), scatter);
        if (vote.confirmed && (share > 1 / kEqualHeights ||
                               (share > 1 ? 1.4 * vote.hits > best_hits : vote.hits > 1.4 * best_hits))) {
          best = {source, peak, vote.hit_rate};
          best_hits = vote.hits;
        }
      }
    }
    if (best) {
      found_.push_back(*best);
      separation_.claim(best->source, best->peak);
      separation_.bridge(best->source, peaks_of(best->source));
    }
    return best.has_value();
  }

  // Now that every other source is out of the way.
  void measure() {
    for (Finding& finding : found_) {
      const std::size_t source = finding.source;
      const std::vector<double>& detail = separation_.detail(source);
      Peak& peak = finding.peak;
      TurnCurve(detail, peaks_of(source)).lay_base(peak);
      const double first_height = peak.height;
      PeakSearch(detail, {}).measure(peak);
      if (peak.height * first_height <= 0) {
        peak.height = 0;
        continue;
      }
      const double scatter = separation_.noise(source, detail);
      if (!window_.sources[source].cycle->exact_bins) {
        peak.height = height_from_samples(peak, detail, source, window_, separation_.residual(), scatter);
      }
      const double unblurred =
          height_from_passes(peak, detail, source, window_, separation_.residual(), scatter);
      peak.height = std::abs(unblurred) > std::abs(peak.height) ? unblurred : peak.height;
    }
    std::erase_if(found_, [&](const Finding& finding) {
      return std::abs(finding.peak.height) < window_.sources[finding.source].cycle->least_defect;
    });
    for (std::size_t source = 0; source < window_.sources.size(); ++source) {
      separation_.bridge(source, peaks_of(source));
    }
  }

  Separation& separation_;
  const Window& window_;
  std::vector<Finding> found_;
};

}  // namespace

std::vector<Finding> find_defects(Separation& separation) { return DefectSearch(separation).run(); }

}  // namespace gearkin
