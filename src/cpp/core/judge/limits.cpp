#include "core/judge/limits.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/text.hpp"

namespace gearkin {

namespace {

// Holds one limit against every value that it bounds.
class Inspection {
 public:
  Inspection(const Bound& bound, Result& result, const Train& train)
      : bound_(bound), figure_(*bound.figure), result_(result), train_(train) {}

  // Returns false if a value is unknown.
  bool run() {
    if (figure_.scope == Scope::record) {
      compare({.value = result_.of(figure_)});
    } else if (figure_.scope == Scope::defect) {
      check_defects();
    } else {
      check_flank(result_.forward, false);
      if (result_.reverse) {
        check_flank(*result_.reverse, true);
      }
    }
    return known_;
  }

 private:
  void compare(Exceeded found) {
    known_ = known_ && !std::isnan(found.value);
    if (bound_.exceeded_by(found.value)) {
      found.limit = bound_.limit.name;
      found.value = bound_.size_of(found.value);
      found.bound = bound_.limit.bound;
      result_.exceeded.push_back(found);
    }
  }

  [[nodiscard]] bool governs(const Gear& gear) const {
    return std::find(bound_.gears.begin(), bound_.gears.end(), gear.number) != bound_.gears.end();
  }

  [[nodiscard]] double shaft_of(const Gear& gear) const {
    return static_cast<double>(train_.cycles[gear.turn].number);
  }

  // A defect's lengths are those on its first candidate, which is the worst, and scale to the others.
  void check_defects() {
    for (const Defect& defect : result_.defects) {
      known_ = known_ && (!defect.candidates.empty() || bound_.limit.gear > 0);
      const auto gear = std::find_if(defect.candidates.begin(), defect.candidates.end(),
                                     [this](const Gear& each) { return governs(each); });
      if (gear != defect.candidates.end()) {
        compare({.value = figure_.measure == kLineOfAction ? std::abs(defect.peak_rad) * gear->um_per_rad
                                                           : defect.of(figure_),
                 .gear = defect.candidates.size() == 1 || bound_.limit.gear > 0 ? gear->number : 0,
                 .shaft = shaft_of(*gear),
                 .reverse = defect.reverse});
      }
    }
  }

  void check_flank(const FlankFigures& flank, bool reverse) {
    if (&figure_ == &kOrderAmplitude) {
      check_orders(flank.shafts[bound_.limit.shaft].signature.orders_rad, reverse);
    } else if (figure_.scope == Scope::train) {
      compare({.value = flank.error.of(figure_), .reverse = reverse});
    } else if (figure_.scope == Scope::shaft) {
      for (std::size_t shaft = 0; shaft < flank.shafts.size(); ++shaft) {
        compare({.value = flank.shafts[shaft].of(figure_),
                 .shaft = static_cast<double>(shaft),
                 .reverse = reverse});
      }
    } else if (figure_.scope == Scope::ghost) {
      for (const GhostOrder& ghost : flank.ghost_orders) {
        compare({.value = ghost.of(figure_),
                 .shaft = static_cast<double>(ghost.shaft),
                 .order = static_cast<double>(ghost.order),
                 .reverse = reverse});
      }
    } else {
      known_ = known_ && !flank.gears.empty();
      for (const GearFigures& own : flank.gears) {
        const Gear& gear = own.gear;
        if (governs(gear)) {
          compare(
              {.value = own.of(figure_), .gear = gear.number, .shaft = shaft_of(gear), .reverse = reverse});
        } else if (figure_.scope == Scope::mesh && gear.drives) {
          compare({.value = flank.meshes[train_.cycles[gear.mesh].number].of(figure_),
                   .shaft = shaft_of(gear),
                   .order = static_cast<double>(gear.teeth),
                   .reverse = reverse});
        }
      }
    }
  }

  void check_orders(const std::vector<double>& orders, bool reverse) {
    const Limit& limit = bound_.limit;
    if (limit.first >= std::ssize(orders)) {
      known_ = false;
      return;
    }
    const auto tallest = std::max_element(orders.begin() + limit.first,
                                          orders.begin() + std::min(limit.last, std::ssize(orders) - 1) + 1);
    const std::vector<Gear>& gears = train_.find(Cycle::kTurn, limit.shaft)->owners;
    compare({.value = *tallest,
             .gear = gears.size() == 1 ? gears.front().number : 0,
             .shaft = static_cast<double>(limit.shaft),
             .order = static_cast<double>(tallest - orders.begin()),
             .reverse = reverse});
  }

  const Bound& bound_;
  const Figure& figure_;
  Result& result_;
  const Train& train_;
  bool known_ = true;
};

}  // namespace

void check_limits(Result& result, const Train& train) {
  for (const Bound& bound : train.bounds) {
    if (!Inspection(bound, result, train).run()) {
      const Limit& limit = bound.limit;
      result.warnings.push_back(
          {"limit_unmeasured",
           text("The limit ", limit.name, limit.gear > 0 ? text(" of z", limit.gear) : "",
                " cannot be checked, because this record does not give that figure. Lengths need module_mm, "
                "backlash a run that reverses, and per-tooth figures enough output pulses. Supply that, or "
                "remove the limit.")});
    }
  }
}

}  // namespace gearkin
