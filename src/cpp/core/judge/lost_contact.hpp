#pragma once

#include <span>

#include "core/model/cycles.hpp"

namespace gearkin {

// Two shapes that show flanks parting and meeting again.

// Whether a series has corners: blows, flights and jumps, unlike a smooth swing or normal noise.
bool has_impacts(std::span<const double> values);

// How far a shaft's signature rises from a level floor, for longer than a damaged tooth explains. That is the
// output leaving the driving flanks at the same place of every turn. It is 0 without such a rise of `least`.
double lift_off(std::span<const double> signature, const Cycle& turn, double least);

}  // namespace gearkin
