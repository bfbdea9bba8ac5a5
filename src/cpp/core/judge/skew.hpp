#pragma once

#include <optional>

#include "core/judge/levels.hpp"
#include "core/model/warnings.hpp"

namespace gearkin {

// A delay between the channels reads as an error of minus the speed times that delay.
struct Skew {
  double late_s;       // the output against the input, beyond what the rig says
  double swing;        // what that adds to the error, in input steps
  double unexplained;  // the share of the variance that it leaves

  [[nodiscard]] Warning warning(const Rig& rig) const;
};

// A quick look at whether the level and the speed go together at all.
bool may_be_skewed(const Levels& pitches, const FlankRecord& record);

// The delay, if what does not repeat follows the speed: in the window, or over the whole record. It need not
// explain an RMS of `harmless`.
std::optional<Skew> find_skew(const Separation& separation, const FlankRecord& record, const Train& train,
                              double harmless);
std::optional<Skew> find_skew(const Levels& past, const FlankRecord& record, const Train& train,
                              double harmless);

}  // namespace gearkin
