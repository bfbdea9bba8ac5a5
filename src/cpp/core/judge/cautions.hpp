#pragma once

#include "core/judge/evidence.hpp"
#include "core/judge/result.hpp"

namespace gearkin {

// What this rig cannot tell apart or cannot see.
void add_diagnosis_warnings(Result& result, const Train& train);

}  // namespace gearkin
