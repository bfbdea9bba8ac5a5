#pragma once

#include "core/judge/evidence.hpp"

namespace gearkin {

// How finely the edges tell the motion, estimated from excerpts. Noise is a range, as an angle of the output.

// The steps in which one channel's times come.
struct Grain {
  double ticks = 1;
  double noise_rad = 0;
  bool hides_count = false;  // rounding alone can make an interval look like a lost or an extra pulse
};
Grain find_grain(const Evidence& evidence, Side side);

// What interpolating between the input's edges would miss, if their unevenness were all a change of speed.
double interpolation_noise_rad(const Evidence& evidence);

// The same in the worst stretch of the record throughout which both shafts swing together; 0 without one.
double stretch_noise_rad(const Evidence& evidence);

// Whether it is that. Both shafts share a change of speed, while line errors and the gears' own error show on
// one, and a blow drives the two apart.
bool shafts_swing_together(const Evidence& evidence);

// What the error shows more between the input's edges than at them. Only interpolation does that, so this
// finds a swing that is quicker than two steps, which the input's own intervals no longer show as it is.
double noise_between_edges_rad(const Evidence& evidence);

}  // namespace gearkin
