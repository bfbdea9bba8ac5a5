#pragma once

#include <optional>

#include "core/accumulate/recorder.hpp"
#include "core/judge/result.hpp"
#include "core/separate/separation.hpp"

namespace gearkin {

struct RatioCheck {
  double measured = kUnknown;
  std::optional<Warning> mismatch;
};

// A wrong ratio shows as an error that drifts away instead of coming round again. The window holds
// enough turns for the waves to account for all runout.
RatioCheck check_ratio(const Separation& separation, const FlankRecord& record, const Train& train);

// For a record that is too short for that: from the counts alone.
RatioCheck check_ratio(const Recorder::Totals& totals, const Train& train);

// Once the separation has settled: a warning if the error changed its level on the way, which no gear does.
std::optional<Warning> check_steadiness(const Separation& separation, const FlankRecord& record,
                                        const Train& train);

}  // namespace gearkin
