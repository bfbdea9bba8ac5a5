#include "core/detect/peak.hpp"

#include <algorithm>
#include <cmath>

#include "core/model/train.hpp"

namespace gearkin {

namespace {

constexpr std::int64_t kFewestCells = 12;
constexpr std::size_t kSuspectsPerReach = 3;
constexpr std::size_t kMostPeaks = 4;

// This share of a broken tooth's lag is beyond any pitch tolerance, so it counts however rough the gear is.
constexpr double kNeverScatter = 0.2;

// How many times the RMS of `count` ordinary teeth one tooth must show. It follows Student's t at about
// one in a million, since few teeth tell their scatter only roughly.
double outlier_factor(double count) { return std::min(4.75 + 30 / count + 260 / (count * count), 14.0); }

// The RMS without the few that are far larger than the median: they may be further defects.
double ordinary_size(std::vector<double>& sizes) {
  std::sort(sizes.begin(), sizes.end());
  const double most = 4 * sizes[sizes.size() * 2 / 3];
  double squares = 0;
  double count = 0;
  for (const double size : sizes) {
    squares += size <= most ? size * size : 0;
    count += size <= most ? 1 : 0;
  }
  return std::sqrt(squares / count);
}

}  // namespace

void PeakSearch::measure(Peak& peak) const {
  const double sign = peak.height < 0 ? -1 : 1;
  const auto above = [&](std::int64_t bin) { return sign * ((*this)[bin] - peak.base(bin)); };
  const auto around = static_cast<std::int64_t>(peak.width / 2) + 1;
  const std::int64_t last = std::min(peak.bin + around, peak.last);
  for (std::int64_t bin = std::max(peak.bin - around, peak.first); bin <= last; ++bin) {
    peak.bin = above(bin) > above(peak.bin) ? bin : peak.bin;
  }
  // A wide peak is averaged over its flat top, or the tallest of its noise would be taken for its height.
  std::int64_t half = static_cast<std::int64_t>(peak.width / 12);
  while (half > 0 && std::min(above(peak.bin - half), above(peak.bin + half)) < 0.7 * above(peak.bin)) {
    --half;
  }
  double height = 0;
  for (std::int64_t bin = peak.bin - half; bin <= peak.bin + half; ++bin) {
    height += above(bin) / static_cast<double>(2 * half + 1);
  }
  // A narrow one may have its top between two bins. A cliff on one side is no parabola.
  const double before = above(peak.bin - 1);
  const double after = above(peak.bin + 1);
  const double curve = 2 * height - before - after;
  const double beyond = std::min(above(peak.bin - 2), above(peak.bin + 2));
  if (half == 0 && std::min(before, after) > 0.5 * height &&
      std::max(above(peak.bin - 2), above(peak.bin + 2)) - beyond < 0.5 * height &&
      std::max(before, after) <= height && curve > 0) {
    height += (after - before) * (after - before) / (8 * curve);
  }
  peak.height = sign * height;
}

// A peak must stand above both its sides at once, which a step from one tooth's pitch error to the next does
// not. The other teeth are judged more harshly, by their bend against the mean of both sides, steps included.
void PeakSearch::find_suspects(const Cycle& shaft, std::int64_t reach, std::vector<Suspect>& suspects) const {
  const std::int64_t half = reach / 4;
  const std::int64_t cells =
      std::min(std::max(shaft.fewest_teeth, kFewestCells), size() / std::max<std::int64_t>(reach / 2, 1));
  const double scale = 1 / static_cast<double>(2 * half + 1);
  const auto sum_at = [sums = sums_.data() + size(), half](std::int64_t bin) {
    return sums[bin + half + 1] - sums[bin - half];
  };
  std::vector<double> bends(cells);
  std::vector<Suspect> tallest(cells, Suspect{-1, reach, 0});
  for (std::int64_t cell = 0; cell < cells; ++cell) {
    Suspect& suspect = tallest[cell];
    double bend = 0;
    for (std::int64_t bin = cell * size() / cells, end = (cell + 1) * size() / cells; bin < end;
         bin += 1 + half / 2) {
      const double centre = sum_at(bin);
      const double left = (centre - sum_at(bin - reach)) * scale;
      const double right = (centre - sum_at(bin + reach)) * scale;
      bend = std::max(bend, known_[bin] == 0 ? std::abs(left + right) / 2 : 0);
      const double low = std::min(left, right);
      const double size = std::max(low, -std::max(left, right));
      if ((size > std::abs(suspect.height) || suspect.bin < 0) && known_[bin] == 0) {
        suspect = {bin, reach, std::copysign(std::max(size, 0.0), low)};
      }
    }
    bends[cell] = bend;
  }
  std::erase_if(tallest, [](const Suspect& suspect) { return suspect.bin < 0; });
  std::stable_sort(tallest.begin(), tallest.end(), [](const Suspect& a, const Suspect& b) {
    return std::abs(a.height) > std::abs(b.height);
  });
  for (std::size_t rank = 0; rank < std::min(kSuspectsPerReach, tallest.size()); ++rank) {
    const Suspect& suspect = tallest[rank];
    if (std::abs(suspect.height) < shaft.least_defect / 2) {
      return;
    }
    std::vector<double> others;
    for (std::int64_t cell = 0; cell < cells; ++cell) {
      const std::int64_t middle = (2 * cell + 1) * size() / (2 * cells);
      const std::int64_t away = std::abs(middle - suspect.bin);
      if (known_[middle] == 0 && std::min(away, size() - away) > reach + half + size() / (2 * cells)) {
        others.push_back(bends[cell]);
      }
    }
    const bool clear =
        others.size() >= 4 &&
        std::abs(suspect.height) > outlier_factor(static_cast<double>(others.size())) * ordinary_size(others);
    if (clear || std::abs(suspect.height) > kNeverScatter * shaft.least_broken) {
      suspects.push_back(suspect);
    }
  }
}

// Widens the peak until its base line rests on its surroundings.
Peak PeakSearch::outline(const Suspect& suspect, const Cycle& shaft) const {
  const double sign = suspect.height < 0 ? -1 : 1;
  const double pitch = static_cast<double>(size()) / static_cast<double>(shaft.fewest_teeth);
  const std::int64_t most = std::clamp<std::int64_t>(std::llround(kRecoveryPitches * pitch), 1,
                                                     std::max<std::int64_t>(size() / 4, 1));
  const std::int64_t half = suspect.reach / 8;
  Peak peak{.bin = suspect.bin, .first = suspect.bin - suspect.reach, .last = suspect.bin + suspect.reach};
  for (int round = 0; round < 4; ++round) {
    lay_base(peak);
    const auto above = [&](std::int64_t bin) {
      return sign * (mean(wrap(bin) - half, wrap(bin) + half) - peak.base(bin));
    };
    for (std::int64_t bin = suspect.bin - suspect.reach; bin <= suspect.bin + suspect.reach; ++bin) {
      peak.bin = known_[wrap(bin)] == 0 && above(bin) > above(peak.bin) ? bin : peak.bin;
    }
    const double height = above(peak.bin);
    const auto half_width = [&](std::int64_t direction) {
      std::int64_t away = 1;
      while (away < most && above(peak.bin + direction * away) > height / 2) {
        ++away;
      }
      return static_cast<double>(away) - 0.5;
    };
    // The foot lies within three half widths, or further if the flank is still falling there.
    const auto foot = [&](std::int64_t direction, double width) {
      std::int64_t away = std::min<std::int64_t>(std::llround(3 * width), most);
      const auto stride = static_cast<std::int64_t>(width) + 1;
      while (away < most &&
             above(peak.bin + direction * away) - above(peak.bin + direction * (away + stride)) >
                 height / 25) {
        ++away;
      }
      return peak.bin + direction * away;
    };
    const double left = half_width(-1);
    const double right = half_width(1);
    const std::int64_t first = foot(-1, left);
    peak.last = foot(1, right);
    peak.first = first;
    peak.width = left + right;
    peak.height = sign;
  }
  lay_base(peak);
  measure(peak);
  return peak;
}

Peak PeakSearch::outline_again(const Peak& peak, const Cycle& shaft) const {
  return outline({peak.bin, std::clamp<std::int64_t>(std::llround(peak.width), 1, size() / 5), peak.height},
                 shaft);
}

std::vector<Peak> PeakSearch::find_peaks(const Cycle& shaft) const {
  const double pitch = static_cast<double>(size()) / static_cast<double>(shaft.fewest_teeth);
  const auto [lowest, highest] = std::minmax_element(values_.begin(), values_.end());
  if (*highest - *lowest < shaft.least_defect / 2) {
    return {};
  }
  std::vector<Suspect> suspects;
  for (std::int64_t reach = 1; reach <= std::max(1.5 * pitch, 2.0) && 5 * reach <= size();
       reach += (reach + 1) / 2) {
    find_suspects(shaft, reach, suspects);
  }
  std::stable_sort(suspects.begin(), suspects.end(), [](const Suspect& a, const Suspect& b) {
    return std::abs(a.height) > std::abs(b.height);
  });
  std::vector<Peak> peaks;
  for (const Suspect& suspect : suspects) {
    const bool taken = std::any_of(peaks.begin(), peaks.end(), [&](const Peak& peak) {
      return wrap(suspect.bin - peak.first) <= peak.last - peak.first;
    });
    if (!taken && peaks.size() < kMostPeaks) {
      const Peak peak = outline(suspect, shaft);
      if (peak.height * suspect.height > 0 && std::abs(peak.height) >= shaft.least_defect) {
        peaks.push_back(peak);
      }
    }
  }
  return peaks;
}

}  // namespace gearkin
