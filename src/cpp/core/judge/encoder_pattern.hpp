#pragma once

#include <optional>

#include "core/judge/evidence.hpp"
#include "core/judge/result.hpp"

namespace gearkin {

inline bool declares_pattern(const Encoder& encoder) {
  return encoder.joint || !encoder.missing.empty() || !encoder.pitches.empty();
}

// An interval that is odd in the same way on every turn, and that the rig does not declare.
struct Pattern {
  double width = 1;           // in lines
  double error_rad = 0;       // the step that it puts into the error
  bool breaks_count = false;  // it was taken for a miscount, and the record is invalid for that
};

// A broken tooth gives such an interval too, but the shaft makes that up within two pitches. A joint is made
// up only over the whole turn, so it leaves a sawtooth in the shaft's signature.
std::optional<Pattern> find_pattern(const Result& result, const Evidence& evidence, Side side);

}  // namespace gearkin
