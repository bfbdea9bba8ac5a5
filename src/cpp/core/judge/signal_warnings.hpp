#pragma once

#include "core/judge/evidence.hpp"
#include "core/judge/result.hpp"

namespace gearkin {

// What was wrong with the signals: silence, a wrong pulse count, repairs and losses of count.
void add_signal_warnings(Result& result, const Evidence& evidence);

Warning backlog_warning(Side ahead, const Rig& rig);

}  // namespace gearkin
