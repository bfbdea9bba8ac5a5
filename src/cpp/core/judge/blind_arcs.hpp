#pragma once

#include "core/accumulate/flank_record.hpp"
#include "core/judge/result.hpp"

namespace gearkin {

// An encoder that loses the same lines on every turn never shows the teeth behind them, however well the
// count is repaired. Says so, and withdraws what the result claims to have seen of them.
void check_blind_arcs(Result& result, const FlankRecord& record, const Train& train);

}  // namespace gearkin
