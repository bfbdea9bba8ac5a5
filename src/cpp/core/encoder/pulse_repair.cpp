#include "core/encoder/pulse_repair.hpp"

#include <array>
#include <cmath>

#include "core/kernels/kernels.hpp"

namespace gearkin {

namespace {

constexpr std::int64_t kSide = RepairLimits::kSideIntervals;
constexpr double kMostBend = 0.25;  // of the speed, from one side of a disturbance to the other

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

// A whole number of steps that fits between two edges. `misfit` is in steps, its uncertainty included.
struct Bridge {
  PulseRepair repair;
  double misfit = std::numeric_limits<double>::infinity();
};

Bridge bridge(const Track& track, std::int64_t from, std::int64_t to, const StepTime& before,
              std::int64_t end, const RepairLimits& limits) {
  const Queue<std::int64_t>& times = track.times();
  const auto span = static_cast<double>(times[to] - times[from]);
  const std::int64_t last = std::min(to + (before.intervals >= 2 ? limits.after : kSide), end - 1);
  const double rough = before.intervals > 0 ? before.ticks : step_time(track, to, last, 0).ticks;
  if (!(span < rough * limits.travel)) {
    return {};
  }
  const std::int64_t guess = std::llround(span / rough);
  for (std::int64_t tried = 0; tried <= 2 * limits.slack; ++tried) {
    const std::int64_t steps = tried % 2 == 0 ? guess + tried / 2 : guess - (tried + 1) / 2;
    if (steps < 1) {
      continue;
    }
    const StepTime after = step_time(track, to, last, steps - (to - from));
    // At either end of a run only one side tells the speed, and it must tell it clearly.
    const bool both = before.intervals >= 2 && after.intervals >= 2;
    const StepTime& only = before.intervals > after.intervals ? before : after;
    const double ticks = both ? (before.ticks + after.ticks) / 2 : only.ticks;
    const double bend = both ? (after.ticks - before.ticks) / ticks : 0;
    const bool steady = both ? before.within(0.3) && after.within(0.3) && std::abs(bend) < kMostBend
                             : only.intervals >= 3 && only.within(0.05) && !track.graduation().has_missing();
    const double length = distance(track, track.step(from), track.step(from) + steps);
    const double uncertainty =
        length * (std::max(before.scatter, after.scatter) + std::abs(bend)) / 8 + length / ticks / 4;
    const double misfit = std::abs(span / ticks - length) + uncertainty;
    if (steady && misfit < (both ? 0.35 : 0.15)) {
      return {{from, to, steps, bend * length / (length + (before.intervals + after.intervals) / 2.0)},
              misfit + after.scatter};
    }
  }
  return {};
}

// A wheel's missing slots are known, so they are filled in even where the speed is too unsteady to prove
// them.
std::optional<PulseRepair> fill_missing(const Track& track, std::int64_t from, std::int64_t most) {
  std::int64_t steps = 1;
  while (steps < most && track.graduation().missing(track.step(from) + steps)) {
    ++steps;
  }
  return steps > 1 ? std::optional(PulseRepair{from, from + 1, steps}) : std::nullopt;
}

}  // namespace

std::optional<PulseRepair> propose_repair(const Track& track, std::int64_t first, std::int64_t odd,
                                          std::int64_t end, const RepairLimits& limits) {
  // The interval before the odd one may be the longer part of a step that an extra pulse has split.
  const std::int64_t from = odd - 1;
  const StepTime before = step_time(track, std::max(first, from - kSide), from, 0);
  // A false edge may pass for the far end, so a further one is taken if it fits clearly better.
  Bridge best;
  for (std::int64_t to = odd + 1; to < std::min(odd + limits.edges, end) && best.misfit > 0.02; ++to) {
    const Bridge tried = bridge(track, from, to, before, end, limits);
    best = tried.misfit < 0.6 * best.misfit ? tried : best;
  }
  if (PulseRepair& repair = best.repair; repair.steps > 0) {
    // Two edges that all but coincide are a bounce, even if the count is right.
    const double mean = step_time(track, from, repair.to, 0).ticks;
    repair.jolt = repair.added() == 0;
    for (std::int64_t edge = from; edge < repair.to; ++edge) {
      repair.jolt = repair.jolt && step_time(track, edge, edge + 1, 0).ticks >= 0.25 * mean;
    }
    return repair;
  }
  if (before.intervals < 2 || odd + 3 >= end) {
    return std::nullopt;
  }
  const auto filled = fill_missing(track, from, limits.most_steps());
  return filled ? filled : fill_missing(track, odd, limits.most_steps());
}

RepairedPulses lay_steps(const Track& track, const PulseRepair& repair, std::int64_t* laid) {
  const Queue<std::int64_t>& times = track.times();
  const std::int64_t from = repair.from;
  const std::int64_t to = repair.to;
  const std::int64_t first_step = track.step(from);
  const double length = distance(track, first_step, first_step + repair.steps);
  const auto span = static_cast<double>(times[to] - times[from]);
  RepairedPulses pulses{.extra = to - from - 1};
  std::int64_t edge = from + 1;
  std::int64_t latest = times[from];
  for (std::int64_t step = 1; step < repair.steps; ++step) {
    const double share = distance(track, first_step, first_step + step) / length;
    const double due = span * (share - repair.bend / 2 * share * (1 - share));
    const auto miss = [&](std::int64_t at) {
      return std::abs(static_cast<double>(times[at] - times[from]) - due);
    };
    while (edge + 1 < to && miss(edge + 1) <= miss(edge)) {
      pulses.extra_time = times[edge++];
    }
    const double tolerance = 0.2 * span / length * std::min(track.width(first_step + step), 1.0);
    std::int64_t time = times[from] + std::llround(due);
    if (edge < to && miss(edge) <= tolerance + 1 && !track.graduation().missing(first_step + step)) {
      time = times[edge++];
      --pulses.extra;
    } else if (!track.graduation().missing(first_step + step) && pulses.lost++ == 0) {
      pulses.lost_time = time;
    }
    laid[step - 1] = latest = std::clamp(time, latest, times[to]);
  }
  pulses.extra_time = edge < to ? times[edge] : pulses.extra_time;
  laid[repair.steps - 1] = times[to];
  return pulses;
}

Stall find_stall(const Track& track, std::int64_t first, std::int64_t from, std::int64_t to,
                 std::int64_t added, const RepairLimits& limits) {
  const std::int64_t room = std::min(from - first, track.times().tail() - 1 - to);
  if (room < kSide) {
    return Stall::no;
  }
  // The steps by which the shaft gains on a steady one between two edges.
  const auto gain = [&](std::int64_t early, std::int64_t late, double ticks) {
    const std::int64_t shift = early >= to ? added : 0;
    return distance(track, track.step(early) + shift, track.step(late) + shift) -
           static_cast<double>(track.times()[late] - track.times()[early]) / ticks;
  };
  const double before = step_time(track, from - kSide, from, 0).ticks;
  const double after = step_time(track, to, to + limits.after, added).ticks;
  const double lag = -gain(from, to, (before + after) / 2);
  if (!(lag > 0.5 && lag <= limits.stall && std::abs(after - before) < kMostBend * std::max(before, after))) {
    return Stall::no;
  }
  bool caught_up = false;  // by a third of the lag
  bool clearly = false;    // by half of it, beyond twice what the other side wanders
  std::array<double, 2> wander{};
  for (std::int64_t n = 1; n <= std::min<std::int64_t>(std::llround(kCatchingUp * lag), room); ++n) {
    wander[0] = std::max(wander[0], std::abs(gain(from - n, from, before)));
    wander[1] = std::max(wander[1], std::abs(gain(to, to + n, after)));
    const std::array gains{gain(to, to + n, before), gain(from - n, from, after)};
    caught_up = caught_up || std::max(gains[0], gains[1]) > lag / 3;
    clearly = clearly || std::max(gains[0] - 2 * wander[0], gains[1] - 2 * wander[1]) > lag / 2;
  }
  // Lost pulses make a whole number of steps, and a stall does so only by chance.
  const double miss = std::abs(distance(track, track.step(to), track.step(to) + added) - lag);
  if (clearly) {
    return miss < 0.02 ? Stall::perhaps : Stall::yes;
  }
  return caught_up && miss > 0.05 ? Stall::perhaps : Stall::no;
}

bool is_jitter(const Track& track, std::int64_t first, std::int64_t odd, std::int64_t end) {
  const std::int64_t last = std::min(odd + 1 + kSide, end - 1);
  const StepTime before = step_time(track, std::max(first, odd - 1 - kSide), odd - 1, 0);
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
