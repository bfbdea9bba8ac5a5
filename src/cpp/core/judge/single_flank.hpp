#pragma once

#include <span>

#include "core/judge/result.hpp"
#include "core/separate/window.hpp"

namespace gearkin {

// The train's Fi', fi', fl' and fk', against the pitch of its last gear. `swing` is the whole stream's
// peak-to-peak, in input steps; the others come from the window.
Figures<Scope::train> train_error(const Window& window, double swing, const Train& train);

// Fills in the figures of `figures.gear` that follow from its shaft's signature. `sense` is -1 in reverse.
void add_gear_figures(GearFigures& figures, std::span<const double> error_rad, double sense,
                      const Train& train);

}  // namespace gearkin
