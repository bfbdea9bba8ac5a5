#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/base/fraction.hpp"
#include "core/kernels/kernels.hpp"

namespace gearkin {

// The kernels' work on one value: the definition that every vector form must match.

// Longer intervals are never regular, so every regular one converts to a double by its bits alone.
inline constexpr std::int64_t kLongestInterval = std::int64_t{1} << 50;

// Neighbouring intervals agree within a factor of 1.5, and a tick.
inline bool is_regular(std::int64_t before, std::int64_t after) {
  return (before | after) < kLongestInterval && 2 * after <= 3 * before + 2 && 2 * before <= 3 * after + 2;
}

inline std::int64_t first_irregular_of(const std::int64_t* ticks, std::int64_t k, std::int64_t end) {
  while (k < end &&
         is_regular(wrapped_difference(ticks[k], ticks[k - 1]), wrapped_difference(ticks[k + 1], ticks[k]))) {
    ++k;
  }
  return k;
}

// Intervals that all lie in a band a third as wide as one of them are all regular. Its width is a power of
// two, so one subtraction and an OR test each of them.
struct Band {
  std::int64_t low;
  std::uint64_t width;
};

inline Band band_around(std::int64_t interval) {
  const std::uint64_t width = interval > 0 && interval < kLongestInterval / 2
                                  ? std::bit_floor(static_cast<std::uint64_t>(interval) / 3)
                                  : 0;
  return {interval - static_cast<std::int64_t>(width / 2), width};
}

// Kernels::copy. `copy_block(k, low)` copies the kCopyBlock ticks from k on, and returns the OR of the
// intervals that lead to them, each less `low`.
inline constexpr std::int64_t kCopyBlock = 128;

inline Copied copy_in_blocks(const std::int64_t* from, std::int64_t count, std::int64_t offset,
                             std::int64_t* to, const auto& copy_block) {
  Copied copied;
  bool steady = true;
  const auto interval = [from](std::int64_t k) { return wrapped_difference(from[k], from[k - 1]); };
  const auto look_closely = [&](std::int64_t k, std::int64_t end) {
    std::uint64_t bits = copied.step_bits;
    for (std::int64_t at = k; at < end; ++at) {
      bits |= static_cast<std::uint64_t>(interval(at));
      to[at] = wrapped_sum(from[at], offset);
    }
    copied.step_bits = bits;
    if (steady && k < end) {
      const std::int64_t regular = bits < kLongestInterval
                                       ? first_irregular_of(from, std::max<std::int64_t>(k - 1, 1), end - 1)
                                       : k - 1;
      copied.steady = regular;
      steady = regular == end - 1;
    }
  };
  to[0] = wrapped_sum(from[0], offset);
  std::int64_t k = std::min<std::int64_t>(count, 2);
  look_closely(1, k);
  while (k < count) {
    // The last block reaches back over what is done already.
    const std::int64_t start = std::min(k, count - kCopyBlock);
    const Band band = start >= 2 ? band_around(interval(start - 1)) : Band{0, 0};
    const std::int64_t end = std::min(k + kCopyBlock, count);
    if (band.width > 0 && copy_block(start, band.low) < band.width) {
      copied.step_bits |= 8 * band.width - 1;
      copied.steady += steady ? end - k : 0;
    } else {
      look_closely(k, end);
    }
    k = end;
  }
  return copied;
}

// A change of up to this many ticks may be the clock's rounding.
inline constexpr double kRoundingTicks = 4;

// How far through an interval the shaft has turned after `elapsed` ticks: a straight line, bent into a
// parabola where the intervals on both sides show a steady change of speed and not just noise.
inline double part_of_step(double elapsed, double before, double during, double after,
                           const Bending& bending) {
  const double part = elapsed / during;
  const double change = after - before;
  const double unevenness = (after - during) - (during - before);
  if (std::abs(change) > kRoundingTicks + bending.dead_zone * during &&
      std::abs(unevenness) < bending.evenness * std::abs(change)) {
    return part + part * (1 - part) * (change / (4 * during));
  }
  return part;
}

// The index in [low, high) of the last edge at or before `time`, searching outward from a guess.
// edges[low] <= time < edges[high].
inline std::int64_t find_edge(const std::int64_t* edges, std::int64_t low, std::int64_t high,
                              std::int64_t guess, std::int64_t time) {
  std::int64_t probe = std::clamp(guess, low, high - 1);
  for (std::int64_t stride = 1; high - low > 1; stride *= 2) {
    if (edges[probe] <= time) {
      low = probe;
      probe += stride;
    } else {
      high = probe;
      probe -= stride;
    }
    if (probe <= low || probe >= high) {
      return std::upper_bound(edges + low + 1, edges + high, time) - edges - 1;
    }
  }
  return low;
}

inline double part_at(const std::int64_t* edge, std::int64_t time, const Bending& bending) {
  if (std::abs((edge[2] - edge[1]) - (edge[0] - edge[-1])) <= static_cast<std::int64_t>(kRoundingTicks)) {
    return static_cast<double>(time - edge[0]) / static_cast<double>(edge[1] - edge[0]);
  }
  return part_of_step(static_cast<double>(time - edge[0]), static_cast<double>(edge[0] - edge[-1]),
                      static_cast<double>(edge[1] - edge[0]), static_cast<double>(edge[2] - edge[1]),
                      bending);
}

// How many samples one straight line may serve before the speed has changed too much for it.
inline std::int64_t group_for(const Location& location) {
  return std::clamp<std::int64_t>(static_cast<std::int64_t>(800 / location.nominal), 8, 128) / 4 * 4;
}

struct Line {
  std::int64_t last;  // the edge of the time at its end
  double rate;        // edges per tick
};

// From `edge` to a time about `samples` later.
inline Line line_to(const Location& location, std::int64_t edge, std::int64_t samples, std::int64_t time) {
  const std::int64_t* const edges = location.edges;
  const auto stride = static_cast<std::int64_t>(location.nominal * static_cast<double>(samples));
  const std::int64_t last = find_edge(edges, edge, location.last - 1, edge + stride, time);
  return {last, static_cast<double>(last + 1 - edge) / static_cast<double>(edges[last + 1] - edges[edge])};
}

inline double error_at(const Ideal& ideal, double k, double whole, double part) {
  return ((ideal.start - (whole - ideal.base)) + k * ideal.nominal) - part;
}

// Without SSE4, std::floor is a call into the C library. Adding and taking off this number rounds to a whole
// one, for any size up to 2^51; a larger one only has to end up in some bin.
inline double floor_of(double value) {
  const double nearest = (value + 0x1.8p52) - 0x1.8p52;
  return nearest - (nearest > value ? 1.0 : 0.0);
}

inline std::uint32_t bin_at(const Rotation& rotation, double k, double error, std::uint32_t bins) {
  const double turns = (rotation.start + k * rotation.per_sample) - error * rotation.per_error;
  const double place = (turns - floor_of(turns)) * bins;
  return static_cast<std::uint32_t>(static_cast<std::int32_t>(std::max(std::min(place, bins - 1.0), 0.0)));
}

inline double prominence(const double* error, std::int64_t reach) {
  return error[0] - (error[-reach] + error[reach]) * 0.5;
}

}  // namespace gearkin
