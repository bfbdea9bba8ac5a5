#pragma once

#include <cstdint>
#include <vector>

#include "core/model/cycles.hpp"
#include "core/separate/turn_curve.hpp"

namespace gearkin {

// Looks for peaks on a curve.
class PeakSearch : public TurnCurve {
 public:
  using TurnCurve::TurnCurve;

  // The tallest peaks that stand clear of what the shaft's other teeth show, tallest first.
  [[nodiscard]] std::vector<Peak> find_peaks(const Cycle& shaft) const;

  // The same peak, outlined afresh. It is not among the known ones.
  [[nodiscard]] Peak outline_again(const Peak& peak, const Cycle& shaft) const;

  // Sets the peak's top and its height over its base line.
  void measure(Peak& peak) const;

 private:
  struct Suspect {
    std::int64_t bin;
    std::int64_t reach;
    double height;
  };

  void find_suspects(const Cycle& shaft, std::int64_t reach, std::vector<Suspect>& suspects) const;
  [[nodiscard]] Peak outline(const Suspect& suspect, const Cycle& shaft) const;
};

}  // namespace gearkin
