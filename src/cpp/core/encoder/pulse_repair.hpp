#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/encoder/track.hpp"

namespace gearkin {

// The input is driven, so its own steady speed shows a lost or an extra pulse: the speed is the same on both
// sides of the odd intervals, and a whole number of steps fits between.
struct PulseRepair {
  static constexpr std::int64_t kSideIntervals = 4;
  static constexpr std::int64_t kMostEdges = 16;  // in one disturbance
  static constexpr std::int64_t kMostSteps = 48;
  static constexpr std::int64_t kLookAhead = kMostEdges + kSideIntervals + 2;

  // The edges after `from` up to and including `to` become these, one for each step.
  std::int64_t from = 0;
  std::int64_t to = 0;
  std::int64_t steps = 0;
  std::array<std::int64_t, kMostSteps> times{};
  std::int64_t lost = 0;
  std::int64_t extra = 0;
  std::int64_t lost_time = 0;  // of one of each
  std::int64_t extra_time = 0;
};

// The interval after edge `odd` is irregular. The edges from `first` to before `end` may be read.
// Returns nothing unless the repair is certain.
std::optional<PulseRepair> plan_pulse_repair(const Track& track, std::int64_t first, std::int64_t odd,
                                             std::int64_t end);

// The odd interval and its neighbours all lie near the mean of those around: no pulse is lost or extra.
bool is_jitter(const Track& track, std::int64_t first, std::int64_t odd, std::int64_t end);

}  // namespace gearkin
