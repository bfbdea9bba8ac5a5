#pragma once

#include <optional>

#include "core/accumulate/recorder.hpp"
#include "core/judge/result.hpp"
#include "core/separate/separation.hpp"

namespace gearkin {

struct RatioCheck {
  double measured = kUnknown;
  std::optional<Warning> mismatch;  // or the delay between the channels that looks like one
};

// A wrong ratio shows as an error that drifts away instead of coming round again. The window holds
// enough turns for the waves to account for all runout. This finds the plain cases, before any defect is
// looked for; the check of the stand finds the rest.
RatioCheck check_ratio(const Separation& separation, const FlankRecord& record, const Train& train);

// For a record that is too short for that: from the counts alone.
RatioCheck check_ratio(const Recorder::Totals& totals, const Train& train);

// A `slope` is the error's drift in input steps per sample.

// Whether it is more than two clocks differ by.
bool beyond_clocks(double slope, const Train& train);

// Names the settings that would fit it, give or take `uncertainty`.
Warning ratio_mismatch(double slope, double uncertainty, const Train& train);

}  // namespace gearkin
