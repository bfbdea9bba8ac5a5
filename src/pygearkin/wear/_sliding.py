"""The sliding and pressure coefficients of a pair."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._result.answer import UNLISTED, Answer, panels, paragraphs, table
from .._result.figures import Notice
from .._rig.contact_path import root_rolls
from .._rig.involute import PairGeometry, pair_geometry
from .._rig.mesh import Mesh

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_SLIDING = 2.0
MAX_PRESSURE = 1.5
MIN_CONTACT_RATIO = 1.1
MIN_TIP_THICKNESS = 0.3  # modules


@dataclass(frozen=True)
class Sliding(Answer):
    """How a pair's geometry bears on its wear. Pairs of values are (driver, driven).

    Attributes:
        driver, driven: Specific sliding at the lowest point of each flank. The driven gear's is divided by
            the ratio, so that equal figures mean equal wear in equal time.
        pressure: The module over the reduced radius of curvature at the pitch point.
        contact_ratio: The transverse one.
        least_shifts: Lower shifts undercut the flank.
        tip_thickness_modules: In the normal section.
        centre_distance_mm: Without backlash; None without a module.
        mesh: The pair that these figures describe.
    """

    driver: float
    driven: float
    pressure: float
    teeth: tuple[int, int]
    shifts: tuple[float, float]
    least_shifts: tuple[float, float]
    tip_thickness_modules: tuple[float, float]
    contact_ratio: float
    working_angle_deg: float
    centre_distance_mm: float | None
    warnings: tuple[Notice, ...]
    mesh: Mesh = field(repr=False, metadata=UNLISTED)

    def summary(self) -> str:
        pairs = {
            "sliding": (self.driver, self.driven),
            "profile shift": self.shifts,
            "undercut below": self.least_shifts,
            "tip thickness, modules": self.tip_thickness_modules,
        }
        rows = [(name, f"{driver:.3f}", f"{driven:.3f}") for name, (driver, driven) in pairs.items()]
        centres = f", centre distance {self.centre_distance_mm:.3f} mm" if self.centre_distance_mm else ""
        return paragraphs(
            table(("{}:{}".format(*self.teeth), "driver", "driven"), *rows),
            f"Pressure coefficient {self.pressure:.3f}, contact ratio {self.contact_ratio:.3f}, "
            f"working pressure angle {self.working_angle_deg:.2f} deg{centres}.",
            warnings=self.warnings,
        )

    def plot(self) -> "Figure":
        title = "Sliding of {}:{} with shifts {:.3f} and {:.3f}".format(*self.teeth, *self.shifts)
        figure, (axes,) = panels((title, "along the line of action from the pitch point, modules", "sliding"))
        pair = pair_geometry(self.mesh)
        rolls = np.linspace(root_rolls(pair)[0], pair.driver.tip_roll, 201)
        curves = np.abs([_slidings(pair, roll) for roll in rolls])
        axes.plot(rolls - _pitch_roll(pair), curves, label=["driver", "driven, divided by the ratio"])
        axes.axhline(MAX_SLIDING, color="grey", linestyle="--", label="advised limit")
        axes.legend()
        return figure


def sliding(mesh: Mesh) -> Sliding:
    """The sliding and pressure coefficients of a pair. They do not depend on its module."""
    pair = pair_geometry(mesh)
    root_rolls(pair)
    driver, driven = root_sliding(pair)
    pitch = _pitch_roll(pair)
    pressure = math.cos(pair.base_helix_angle_rad) * (1 / pitch + 1 / (pair.line_of_action - pitch))
    warnings = weaknesses(pair)
    if max(driver, driven) >= MAX_SLIDING:
        advice = f"sliding reaches {max(driver, driven):.2f}; under {MAX_SLIDING} is advised."
        warnings.append(Notice("high_sliding", advice))
    if pressure >= MAX_PRESSURE:
        advice = f"the pressure coefficient is {pressure:.2f}; under {MAX_PRESSURE} is advised."
        warnings.append(Notice("high_pressure", advice))
    return Sliding(
        driver=driver,
        driven=driven,
        pressure=pressure,
        teeth=(pair.driver.teeth, pair.driven.teeth),
        shifts=(pair.driver.shift, pair.driven.shift),
        least_shifts=(pair.driver.least_shift, pair.driven.least_shift),
        tip_thickness_modules=(pair.driver.tip_thickness, pair.driven.tip_thickness),
        contact_ratio=pair.transverse_ratio,
        working_angle_deg=math.degrees(pair.working_angle_rad),
        centre_distance_mm=mesh.module_mm and mesh.module_mm * pair.centre_distance,
        warnings=tuple(warnings),
        mesh=mesh,
    )


def root_sliding(pair: PairGeometry) -> tuple[float, float]:
    """Each gear's sliding where the mating tip meets it; infinite where that is below its base circle."""
    start, end = pair.line_of_action - pair.driven.tip_roll, pair.driver.tip_roll
    return (
        _slidings(pair, start)[0] if start > 0 else math.inf,
        _slidings(pair, end)[1] if end < pair.line_of_action else math.inf,
    )


def weaknesses(
    pair: PairGeometry, min_tip: float = MIN_TIP_THICKNESS, min_contact: float = MIN_CONTACT_RATIO
) -> list[Notice]:
    """The limits of a sound pair that this one breaks."""
    found = []
    for role, gear, mate in (("driver", pair.driver, pair.driven), ("driven", pair.driven, pair.driver)):
        involute_begins = (gear.shift - gear.least_shift) / math.sin(pair.transverse_angle_rad)
        if involute_begins < 0:
            advice = f"the {role} gear is undercut: {role}_shift is under {gear.least_shift:.3f}."
            found.append(Notice("undercut", advice))
        elif pair.line_of_action - mate.tip_roll < involute_begins - 1e-9:
            found.append(Notice("fillet_contact", f"the mating tip reaches the {role} gear's root fillet."))
        if gear.tip_thickness < min_tip:
            advice = f"the {role} gear's tip is {gear.tip_thickness:.2f} modules thick, under {min_tip:g}."
            found.append(Notice("thin_tip", advice))
    if pair.transverse_ratio < min_contact:
        advice = f"the transverse contact ratio is {pair.transverse_ratio:.2f}, under {min_contact:g}."
        found.append(Notice("low_contact_ratio", advice))
    return found


def _pitch_roll(pair: PairGeometry) -> float:
    return pair.driver.working_radius * math.sin(pair.working_angle_rad)


def _slidings(pair: PairGeometry, roll: float) -> tuple[float, float]:
    """Where the driver's radius of curvature is `roll`. Each is positive below its gear's pitch circle."""
    slip = (roll - _pitch_roll(pair)) * (1 + pair.driver.teeth / pair.driven.teeth)
    return -slip / roll, slip / (pair.line_of_action - roll)
