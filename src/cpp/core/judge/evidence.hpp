#pragma once

#include <array>

#include "core/accumulate/recorder.hpp"
#include "core/model/excerpts.hpp"

namespace gearkin {

// A defect must be seen to return, so a verdict needs this many turns of the slowest shaft.
inline constexpr double kFewestTurns = 2;

// What a conclusion is drawn from.
struct Evidence {
  const Train& train;
  const Recorder& recorder;
  const Journal& journal;
  bool ended;  // the stream is over, so neither channel can be merely late
  std::array<Tally, 2> tallies{};
  std::array<bool, 2> unaligned{};
  std::array<double, 2> latest_s{};
  const std::array<EdgeExcerpts, 2>* edges = nullptr;  // null where the front end has no edges
  const Excerpts<TimedError>* samples = nullptr;
  Bending bending{};  // of the input's interpolation
};

}  // namespace gearkin
