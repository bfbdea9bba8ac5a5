#include "core/encoder/pulse_repair.hpp"

#include <cmath>

#include "core/kernels/kernels.hpp"

namespace gearkin {

namespace {

// Ticks per step over a few intervals, and how far they scatter, as a share of it.
struct StepTime {
  std::int64_t intervals = 0;
  double ticks = 0;
  double scatter = 0;

  [[nodiscard]] bool within(double most) const { return intervals > 0 && ticks > 0 && scatter <= most; }
};

double distance(const Track& track, std::int64_t from_step, std::int64_t to_step) {
  return static_cast<double>(to_step - from_step) + track.offset(to_step) - track.offset(from_step);
}

// `added` steps are supposed to come before these edges.
StepTime step_time(const Track& track, std::int64_t from, std::int64_t to, std::int64_t added) {
  if (to <= from) {
    return {};
  }
  const Queue<std::int64_t>& times = track.times();
  const double ticks = static_cast<double>(times[to] - times[from]) /
                       distance(track, track.step(from) + added, track.step(to) + added);
  Range range;
  for (std::int64_t edge = from; edge < to; ++edge) {
    range.add(static_cast<double>(times[edge + 1] - times[edge]) / track.width(track.step(edge) + added));
  }
  return {to - from, ticks, ticks > 0 ? std::max(range.span() - 1, 0.0) / ticks : 0};
}

// Lays `steps` even steps between two good edges, keeping each real edge that lies on one.
// `bend` is the relative change of the interval from the first step to the last.
PulseRepair lay_steps(const Track& track, std::int64_t from, std::int64_t to, std::int64_t steps,
                      double bend) {
  const Queue<std::int64_t>& times = track.times();
  const std::int64_t first_step = track.step(from);
  const double length = distance(track, first_step, first_step + steps);
  const auto span = static_cast<double>(times[to] - times[from]);
  PulseRepair repair{.from = from, .to = to, .steps = steps, .extra = to - from - 1};
  std::int64_t edge = from + 1;
  std::int64_t latest = times[from];
  for (std::int64_t step = 1; step < steps; ++step) {
    const double share = distance(track, first_step, first_step + step) / length;
    const double due = span * (share - bend / 2 * share * (1 - share));
    const auto miss = [&](std::int64_t at) {
      return std::abs(static_cast<double>(times[at] - times[from]) - due);
    };
    while (edge + 1 < to && miss(edge + 1) <= miss(edge)) {
      repair.extra_time = times[edge++];
    }
    const double tolerance = 0.2 * span / length * std::min(track.width(first_step + step), 1.0);
    std::int64_t time = times[from] + std::llround(due);
    if (edge < to && miss(edge) <= tolerance + 1 && !track.graduation().missing(first_step + step)) {
      time = times[edge++];
      --repair.extra;
    } else if (!track.graduation().missing(first_step + step) && repair.lost++ == 0) {
      repair.lost_time = time;
    }
    repair.times[step - 1] = latest = std::clamp(time, latest, times[to]);
  }
  repair.extra_time = edge < to ? times[edge] : repair.extra_time;
  repair.times[steps - 1] = times[to];
  return repair;
}

// A whole number of steps that fits between two edges. `misfit` is in steps, doubts included.
struct Bridge {
  std::int64_t to = 0;
  std::int64_t steps = 0;
  double bend = 0;
  double misfit = std::numeric_limits<double>::infinity();
};

Bridge bridge(const Track& track, std::int64_t from, std::int64_t to, const StepTime& before,
              std::int64_t end) {
  const Queue<std::int64_t>& times = track.times();
  const auto span = static_cast<double>(times[to] - times[from]);
  const std::int64_t last = std::min(to + PulseRepair::kSideIntervals, end - 1);
  const double rough = before.intervals > 0 ? before.ticks : step_time(track, to, last, 0).ticks;
  if (!(span < rough * (PulseRepair::kMostSteps - 3))) {
    return {};
  }
  const std::int64_t guess = std::llround(span / rough);
  for (const std::int64_t steps : {guess, guess - 1, guess + 1}) {
    if (steps < 1) {
      continue;
    }
    const StepTime after = step_time(track, to, last, steps - (to - from));
    // At either end of a run only one side tells the speed, and it must tell it clearly.
    const bool both = before.intervals >= 2 && after.intervals >= 2;
    const StepTime& only = before.intervals > after.intervals ? before : after;
    const double ticks = both ? (before.ticks + after.ticks) / 2 : only.ticks;
    const double bend = both ? (after.ticks - before.ticks) / ticks : 0;
    const bool steady = both ? before.within(0.3) && after.within(0.3) && std::abs(bend) < 0.25
                             : only.intervals >= 3 && only.within(0.05) && !track.graduation().has_missing();
    const double length = distance(track, track.step(from), track.step(from) + steps);
    const double uncertainty =
        length * (std::max(before.scatter, after.scatter) + std::abs(bend)) / 8 + length / ticks / 4;
    const double misfit = std::abs(span / ticks - length) + uncertainty;
    if (steady && misfit < (both ? 0.35 : 0.15)) {
      return {to, steps, bend * length / (length + (before.intervals + after.intervals) / 2.0),
              misfit + after.scatter};
    }
  }
  return {};
}

// A wheel's missing slots are known, so they are filled in even where the speed is too unsteady to prove
// them.
std::optional<PulseRepair> fill_missing(const Track& track, std::int64_t from) {
  std::int64_t steps = 1;
  while (steps < PulseRepair::kMostSteps && track.graduation().missing(track.step(from) + steps)) {
    ++steps;
  }
  return steps > 1 ? std::optional(lay_steps(track, from, from + 1, steps, 0)) : std::nullopt;
}

}  // namespace

std::optional<PulseRepair> plan_pulse_repair(const Track& track, std::int64_t first, std::int64_t odd,
                                             std::int64_t end) {
  // The interval before the odd one may be the longer part of a step that an extra pulse has split.
  const std::int64_t from = odd - 1;
  const StepTime before = step_time(track, std::max(first, from - PulseRepair::kSideIntervals), from, 0);
  // A false edge may pass for the far end, so a further one is taken if it fits clearly better.
  Bridge best;
  for (std::int64_t to = odd + 1; to < std::min(odd + PulseRepair::kMostEdges, end) && best.misfit > 0.02;
       ++to) {
    const Bridge tried = bridge(track, from, to, before, end);
    best = tried.misfit < 0.6 * best.misfit ? tried : best;
  }
  if (best.steps > 0) {
    // Edges that are all there but out of place are a real jolt, unless two of them all but coincide.
    bool bounced = false;
    for (std::int64_t edge = from; edge < best.to; ++edge) {
      bounced = bounced ||
                step_time(track, edge, edge + 1, 0).ticks < 0.25 * step_time(track, from, best.to, 0).ticks;
    }
    if (best.steps == best.to - from && !bounced) {
      return std::nullopt;
    }
    return lay_steps(track, from, best.to, best.steps, best.bend);
  }
  if (before.intervals < 2 || odd + 3 >= end) {
    return std::nullopt;
  }
  const auto filled = fill_missing(track, from);
  return filled ? filled : fill_missing(track, odd);
}

bool is_jitter(const Track& track, std::int64_t first, std::int64_t odd, std::int64_t end) {
  const std::int64_t last = std::min(odd + 1 + PulseRepair::kSideIntervals, end - 1);
  const StepTime before =
      step_time(track, std::max(first, odd - 1 - PulseRepair::kSideIntervals), odd - 1, 0);
  const StepTime after = step_time(track, odd + 1, last, 0);
  if (before.intervals == 0 || after.intervals == 0) {
    return false;
  }
  const auto near = [&](std::int64_t edge) {
    const double ticks = step_time(track, edge, edge + 1, 0).ticks;
    return ticks > 0.55 * std::max(before.ticks, after.ticks) &&
           ticks < 1.6 * std::min(before.ticks, after.ticks);
  };
  return near(odd - 1) && near(odd) && near(odd + 1) && !track.graduation().missing(track.step(odd + 1));
}

}  // namespace gearkin
