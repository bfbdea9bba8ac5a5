"""The vibration activity of one design against another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from .._base.quantities import listed, not_negative, positive, positives
from .._errors import InputError
from .._result.answer import Answer, panels, paragraphs, table
from .._result.figures import Notice
from .._result.wording import number
from ._chain import modes
from ._design import Design, entry_radii_m
from ._shock import ShockPulse, impact_speed, shock_pulse

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Activity:
    """One design at one speed. The last three hold a value for each mode within the working band.

    Attributes:
        tooth_rad_s: The tooth frequency.
        amplitudes: Of the observed mass, as a share of the sum over all masses.
    """

    impact_speed_m_s: float
    tooth_rad_s: float
    shock: ShockPulse
    omega_rad_s: tuple[float, ...]
    amplitudes: tuple[float, ...]
    weights: tuple[float, ...]


@dataclass(frozen=True)
class Comparison(Answer):
    """Hk, the new design's vibration over the old one's: under 1 is quieter.

    It is None at a speed where the shock excites none of the old design's modes.
    """

    hk: float | None
    input_rpm: float
    old: Activity
    new: Activity
    sweep_rpm: tuple[float, ...]
    sweep_hk: tuple[float | None, ...]
    warnings: tuple[Notice, ...]

    def summary(self) -> str:
        def column(design: Activity) -> list[str]:
            single = design.impact_speed_m_s, design.shock.peak_n, design.shock.duration_s * 1e6
            return [
                *(number(value, 4) for value in single),
                *(", ".join(map(number, v)) for v in (design.omega_rad_s, design.amplitudes, design.weights)),
            ]

        names = (
            "impact speed, m/s",
            "shock peak, N",
            "shock length, us",
            "modes, rad/s",
            "amplitudes",
            "weights",
        )
        swept = [(hk, rpm) for hk, rpm in zip(self.sweep_hk, self.sweep_rpm, strict=True) if hk is not None]
        ends = [f"{number(hk)} at {rpm:.5g} rpm" for hk, rpm in ((min(swept), max(swept)) if swept else ())]
        return paragraphs(
            f"{self._headline()}.",
            table(("", "old", "new"), *zip(names, column(self.old), column(self.new), strict=True)),
            "Over the sweep, Hk is least {} and greatest {}.".format(*ends) if ends else "",
            warnings=self.warnings,
        )

    def plot(self) -> "Figure":
        figure, (shock, lines, *sweep) = panels(
            (self._headline(), "time, us", "force, N"),
            ("What each mode adds", "natural frequency, Hz", "share of the old sum"),
            *[("Hk against speed", "input speed, rpm", "Hk")] * bool(self.sweep_rpm),
        )
        turn = np.linspace(0, 1, 101)
        for name, design, colour in (("old", self.old, "C0"), ("new", self.new, "C1")):
            pulse = design.shock
            shock.plot(
                turn * pulse.duration_s * 1e6, pulse.peak_n * np.sin(math.pi * turn), colour, label=name
            )
            shares = np.array(_terms(design)) / (sum(_terms(self.old)) or 1)
            lines.stem(np.array(design.omega_rad_s) / math.tau, shares, linefmt=colour, basefmt=" ")
        shock.legend()
        for axes in sweep:
            axes.plot(self.sweep_rpm, np.array(self.sweep_hk, float), ".-", color="C1", markersize=3)
            axes.axhline(1, color="grey", linestyle="--")
        return figure

    def _headline(self) -> str:
        if self.hk is None:
            return f"Hk is unknown at {self.input_rpm:g} rpm"
        word = "no different" if round(self.hk, 2) == 1 else "quieter" if self.hk < 1 else "louder"
        return f"Hk {number(self.hk)} at {self.input_rpm:g} rpm: the new design is {word}"


def harmonic_weight(*, omega_rad_s: float, duration_s: float, tooth_rad_s: float) -> float:
    """How strongly a train of half-sine shocks excites a mode: its nearest harmonic over its mean."""
    tooth = positive("tooth_rad_s", tooth_rad_s)
    harmonic = round(not_negative("omega_rad_s", omega_rad_s) / tooth)
    x = harmonic * positive("duration_s", duration_s) * tooth / math.pi
    # This is cos(pi x / 2) / (1 - x^2), in a form that stays finite at x = 1.
    return abs(float(np.sinc((1 - x) / 2))) * math.pi / 2 / (1 + x)


def compare(
    old: Design,
    new: Design,
    *,
    input_rpm: float,
    sweep_rpm: Sequence[float] = (),
    band_hz: Sequence[float] | None = None,
) -> Comparison:
    """Hk of `new` against `old`.

    Args:
        input_rpm: The speed of the driver.
        sweep_rpm: Further speeds at which to give Hk.
        band_hz: The lowest and the highest natural frequency that counts; all do by default.
    """
    speeds = positive("input_rpm", input_rpm), *positives("sweep_rpm", sweep_rpm)
    band = (
        [0, math.inf]
        if band_hz is None
        else [not_negative("band_hz", f) for f in listed("band_hz", band_hz, 2)]
    )
    olds, news = _activities("old", old, speeds, band), _activities("new", new, speeds, band)
    hks = [
        sum(_terms(after)) / sum(_terms(before)) if _is_excited(before) else None
        for before, after in zip(olds, news, strict=True)
    ]

    def lowest(found: list[bool]) -> str:
        return f"{min(rpm for rpm, here in zip(speeds * 2, found, strict=False) if here):.5g} rpm"

    warnings = []
    if None in hks:
        advice = "the shock excites no mode of the old design at the observed mass, so Hk has no value."
        warnings.append(Notice("not_excited", f"at {lowest([hk is None for hk in hks])} {advice}"))
    if any(overlap := [one.shock.duration_s * one.tooth_rad_s > math.tau for one in olds + news]):
        advice = "a shock outlasts the tooth period, and the method no longer holds."
        warnings.append(Notice("shocks_overlap", f"from {lowest(overlap)} on, {advice}"))
    if any(under := [2 * one.omega_rad_s[0] < one.tooth_rad_s for one in olds + news]):
        advice = "a mode lies under half the tooth frequency. No harmonic is near it, yet it counts in full."
        warnings.append(Notice("mode_below_mesh", f"from {lowest(under)} on, {advice}"))
    return Comparison(hks[0], speeds[0], olds[0], news[0], speeds[1:], tuple(hks[1:]), tuple(warnings))


def _activities(name: str, design: Design, speeds: Sequence[float], band_hz: list[float]) -> list[Activity]:
    if not isinstance(design, Design):
        raise InputError(f"{name} must be a dynamics.Design, not {design!r}.")
    found = modes(masses_kg=design.masses_kg, springs_n_m=design.springs_n_m)
    hz = found.omega_rad_s / math.tau
    within = (hz > 0) & (hz >= band_hz[0]) & (hz <= band_hz[1])
    if not within.any():
        raise InputError(
            f"no mode of the {name} design vibrates within band_hz: its modes are at "
            f"{', '.join(map(number, hz))} Hz. Widen the band, or check springs_n_m."
        )
    omegas = tuple(found.omega_rad_s[within].tolist())
    amplitudes = tuple(np.abs(found.shapes[within, design.observed]).tolist())
    mesh, radii = design.mesh, entry_radii_m(design)
    teeth, width_mm = cast(int, mesh.driver), cast(float, mesh.face_width_mm)  # a Design has both

    activities = []
    for rpm in speeds:
        driver_rad_s = rpm * math.tau / 60
        speed = impact_speed(
            driven_rad_s=driver_rad_s / mesh.reduction,
            radii_m=radii,
            gap_m=(design.deflection_um + design.pitch_error_um) * 1e-6,
        )
        shock = shock_pulse(
            mass_kg=design.reduced_mass_kg,
            speed_m_s=speed,
            radii_m=radii,
            width_m=width_mm * 1e-3,
            modulus_pa=design.modulus_pa,
            poisson=design.poisson,
            rim_stiffness_n_m=design.rim_stiffness_n_m,
        )
        tooth = driver_rad_s * teeth
        weights = [
            harmonic_weight(omega_rad_s=w, duration_s=shock.duration_s, tooth_rad_s=tooth) for w in omegas
        ]
        activities.append(Activity(speed, tooth, shock, omegas, amplitudes, tuple(weights)))
    return activities


def _terms(design: Activity) -> list[float]:
    per_mode = zip(design.weights, design.amplitudes, design.omega_rad_s, strict=True)
    return [design.shock.peak_n * weight * amplitude * omega**2 for weight, amplitude, omega in per_mode]


def _is_excited(design: Activity) -> bool:
    return any(
        weight * share > 1e-12 for weight, share in zip(design.weights, design.amplitudes, strict=True)
    )
