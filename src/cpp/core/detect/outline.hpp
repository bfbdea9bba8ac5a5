#pragma once

#include <optional>

#include "core/detect/tooth_test.hpp"

namespace gearkin {

// The peak at a suspect place, widened until its base line rests on its surroundings.
Peak outline(const TurnCurve& curve, const Suspect& suspect, const Cycle& turn);

// Sets the peak's top and its height over its base line.
void measure_top(const TurnCurve& curve, Peak& peak);

// The height of a peak whose top is a cusp, which may lie between two bins or be blurred within one.
double cusp_height(const TurnCurve& curve, const Peak& peak, const Cycle& turn);

// If the peak is one of several swings to either side, the whole blow: it has its top at the first swing, and
// reaches to the last. Swings under `quiet` are not told from the teeth.
std::optional<Peak> whole_blow(const TurnCurve& curve, const Peak& peak, double quiet, const Cycle& turn);

// The deepest lag in the pitch that leads up to a bump, if it is deeper than `quiet`.
std::optional<Peak> lag_before(const TurnCurve& curve, const Peak& bump, double quiet, const Cycle& turn);

}  // namespace gearkin
