#pragma once

#include "core/judge/evidence.hpp"
#include "core/judge/result.hpp"

namespace gearkin {

// The stand's faults that show in an encoder's own intervals: an undeclared joint, coarse times, and a speed
// that changes too quickly. It needs the figures, to tell whether a fault matters to them. Its warning goes
// first, since the others may be only its symptoms. Returns whether there is one.
bool add_encoder_faults(Result& result, const Evidence& evidence);

}  // namespace gearkin
