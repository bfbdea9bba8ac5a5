"""The edge impact of a tooth that enters the mesh early."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .._base.quantities import poisson_ratio, positive, positives
from .._errors import InputError


@dataclass(frozen=True)
class ShockPulse:
    """A half sine of force. The compliance is the approach of the two gears over the force, at the peak."""

    peak_n: float
    duration_s: float
    compliance_m_n: float


def impact_speed(*, driven_rad_s: float, radii_m: Sequence[float], gap_m: float) -> float:
    """The speed, in m/s, at which the driven gear's tip edge strikes the driver's flank.

    Args:
        radii_m: The driver's and the driven flank's radii of curvature where contact begins.
        gap_m: The teeth's deflection plus the base pitch error.
    """
    driver, driven = positives("radii_m", radii_m, 2)
    lever = driven * (driver + driven) / driver
    return positive("driven_rad_s", driven_rad_s) * math.sqrt(2 * positive("gap_m", gap_m) * lever)


def shock_pulse(
    *,
    mass_kg: float,
    speed_m_s: float,
    radii_m: Sequence[float],
    width_m: float,
    modulus_pa: float,
    poisson: float,
    rim_stiffness_n_m: float | None = None,
) -> ShockPulse:
    """The shock of two flanks that meet as elastic cylinders.

    Args:
        mass_kg: The gears' reduced mass on the line of action.
        radii_m: The two flanks' radii of curvature.
        rim_stiffness_n_m: Of the spring between rim and hub; None for solid gears.
    """
    mass, speed = positive("mass_kg", mass_kg), positive("speed_m_s", speed_m_s)
    radii = positives("radii_m", radii_m, 2)
    modulus = positive("modulus_pa", modulus_pa) / (1 - poisson_ratio("poisson", poisson) ** 2)
    softness = 2 / (math.pi * positive("width_m", width_m) * modulus)
    # The approach under a force F is softness F ln(scale / F).
    scale = 4 * sum(radii) / softness

    # At `most` the band of contact is as wide as the smaller cylinder.
    most = min(radii) ** 2 / (4 * softness * math.prod(radii) / sum(radii))
    peak = most
    for _ in range(60):
        peak = min(most, speed * math.sqrt(mass / (softness * (math.log(scale / peak) - 0.5))))
    if peak == most:
        raise InputError(
            "the impact would flatten the flanks beyond their radii of curvature. Check the units of "
            "mass_kg, speed_m_s, radii_m, width_m and modulus_pa (steel has 210e9)."
        )
    depth = math.log(scale / peak)
    if rim_stiffness_n_m is None:
        return ShockPulse(peak, 2 * softness * peak * _rise(depth) / speed, softness * depth)
    compliance = softness * depth + 1 / positive("rim_stiffness_n_m", rim_stiffness_n_m)
    return ShockPulse(
        speed * math.sqrt(mass / compliance), math.pi * math.sqrt(mass * compliance), compliance
    )


def _rise(depth: float) -> float:
    """The integral of approach over speed up to the peak, in units of softness x peak / first speed."""
    angles, weights = _quadrature()
    force = np.sin(angles)
    depths = depth - np.log(force)
    speed = np.sqrt(1 - force**2 * (depths - 0.5) / (depth - 0.5))
    return float(weights @ ((depths - 1) * np.cos(angles) / speed))


@cache
def _quadrature() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Over a quarter turn, crowded towards 0 where the logarithm is steep."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    share = (nodes + 1) / 2
    return math.pi / 2 * share**3, math.pi * 3 / 4 * share**2 * weights
