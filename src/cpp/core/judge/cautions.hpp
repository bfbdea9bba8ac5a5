#pragma once

#include "core/judge/evidence.hpp"
#include "core/judge/result.hpp"

namespace gearkin {

// What was wrong with the signals: silence, a wrong pulse count, repairs and losses of count.
void add_signal_warnings(Result& result, const Evidence& evidence);

// What this rig cannot tell apart or cannot see, and spikes that no defect explains.
void add_diagnosis_warnings(Result& result, const Train& train);

Warning backlog_warning(Side ahead, const Rig& rig);

}  // namespace gearkin
