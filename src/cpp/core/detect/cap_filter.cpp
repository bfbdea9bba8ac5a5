#include "core/detect/cap_filter.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/statistics.hpp"

namespace gearkin {

namespace {

// A tooth that bends this many times more than two teeth in three may be a further defect, and is not
// ordinary. For Gaussian bends that is beyond 8 standard deviations.
constexpr double kOrdinaryQuantile = 2.0 / 3;
constexpr double kMostOrdinary = 4;

// A cap bends the curve up to its foot and one reach more. It counts as no wider than 1.5 reaches at its
// foot, or a wider filter would have it.
constexpr double kOwnReaches = 2.5;

// The bend is much the same over this share of a reach.
constexpr double kPhaseReaches = 0.3;

// Bends 1.5 reaches apart are about independent. The threshold allows for tails as heavy as Student's t has
// with 12 degrees of freedom; with fewer, its quantiles near one in 100,000 grow about as 1 / freedom.
constexpr double kIndependentReaches = 1.5;
constexpr double kAmpleFreedom = 12;
constexpr double kLeastFreedom = 3;

}  // namespace

double CapFilter::Rise::height() const {
  const double cap = std::min({left, right, far_left, far_right});
  return cap > 0 ? cap : std::min(std::max({left, right, far_left, far_right}), 0.0);
}

CapFilter::CapFilter(const TurnCurve& curve, std::int64_t reach, double pitch)
    : curve_(&curve),
      reach_(reach),
      pitch_(pitch),
      points_(curve.size() / std::max<std::int64_t>(reach / 4, 1)) {
  const std::size_t count = points_.size();
  spacing_ = static_cast<double>(curve.size()) / static_cast<double>(count);
  const std::size_t cells = std::clamp<std::size_t>(std::llround(curve.size() / pitch), 1, count);
  std::vector<double> roughness(cells);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    Point cap{};
    Point dip{};
    for (std::size_t index = cell * count / cells, end = (cell + 1) * count / cells; index < end; ++index) {
      const auto bin = static_cast<std::int64_t>(static_cast<double>(index) * spacing_);
      const Rise found = curve.known(bin) ? Rise{} : rise(bin);
      const Point& point = points_[index] = {bin, found.height(), found.bend()};
      roughness[cell] = std::max(roughness[cell], std::abs(point.bend));
      cap = point.height > cap.height ? point : cap;
      dip = point.height < dip.height ? point : dip;
    }
    extremes_.insert(extremes_.end(), {cap, dip});
  }

  std::vector<double> unknown = roughness;
  std::erase(unknown, 0.0);
  const double most = kMostOrdinary * quantile(std::move(unknown), kOrdinaryQuantile);
  sums_.resize(2 * count + 1);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    for (std::size_t index = cell * count / cells, end = (cell + 1) * count / cells; index < end; ++index) {
      const Point& point = points_[index];
      const double weight = roughness[cell] <= most && !curve.known(point.bin) ? 1 : 0;
      sums_[index + 1] = {sums_[index].squares + weight * point.bend * point.bend,
                          sums_[index].count + weight};
    }
  }
  for (std::size_t index = 1; index <= count; ++index) {
    sums_[count + index] = {sums_[count].squares + sums_[index].squares,
                            sums_[count].count + sums_[index].count};
  }
}

CapFilter::Sums CapFilter::between(double from, double to) const {
  const auto after = [this](double bin) {
    return std::min(static_cast<std::size_t>(bin / spacing_) + 1, sums_.size() - 1);
  };
  const Sums& start = sums_[after(from)];
  const Sums& end = sums_[after(std::max(from, to))];
  return {std::max(end.squares - start.squares, 0.0), end.count - start.count};
}

double CapFilter::own_bins() const { return std::max(kOwnReaches * static_cast<double>(reach_), pitch_ / 2); }

double CapFilter::scatter() const {
  return std::sqrt(sums_.back().squares / std::max(sums_.back().count, 1.0));
}

double CapFilter::scatter(std::int64_t bin) const {
  const Sums others = between(bin + own_bins(), bin + curve_->size() - own_bins());
  const double freedom = others.count * spacing_ / (kIndependentReaches * static_cast<double>(reach_));
  if (freedom < kLeastFreedom) {
    return kInfinity;
  }
  return std::sqrt(others.squares / others.count) * std::max(kAmpleFreedom / freedom, 1.0);
}

double CapFilter::scatter_in_phase(std::int64_t bin, std::int64_t teeth) const {
  const double pitch = static_cast<double>(curve_->size()) / static_cast<double>(teeth);
  const double around = std::max(kPhaseReaches * static_cast<double>(reach_), spacing_ / 2);
  const auto skipped = static_cast<std::int64_t>(own_bins() / pitch);
  Sums all;
  for (std::int64_t tooth = skipped + 1; tooth < teeth - skipped; ++tooth) {
    const double place = static_cast<double>(bin) + static_cast<double>(tooth) * pitch;
    const Sums one = between(place - around, place + around);
    all = {all.squares + one.squares, all.count + one.count};
  }
  return std::sqrt(all.squares / std::max(all.count, 1.0));
}

double CapFilter::scatter_nearby(std::int64_t bin, double around) const {
  Sums near;
  for (const Point& point : points_) {
    const std::int64_t apart = std::abs(point.bin - bin);
    const auto away = static_cast<double>(std::min(apart, curve_->size() - apart));
    if (away > own_bins() && away <= own_bins() + around && !curve_->known(point.bin)) {
      near = {near.squares + point.bend * point.bend, near.count + 1};
    }
  }
  return std::sqrt(near.squares / std::max(near.count, 1.0));
}

}  // namespace gearkin
