"""The figures of a part that a limit can bound, as flat, named numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from .._result.figures import Flank, KinematicError
from .._result.result import Result
from .._rig.limits import GearLimits, Limits, bounds, gear_bounds
from .._rig.rig import Rig
from .._rig.wheels import wheels

_TRAIN = (
    *(entry.name for entry in fields(KinematicError)),
    "mesh_ripple_um",
    "ghost_order_um",
    "defect_height_um",
    "backlash_rad",
    "backlash_variation_rad",
    "centre_distance_offset_um",
)
_GEAR = tuple(entry.name for entry in fields(GearLimits) if entry.name != "defect_height_um")


@dataclass(frozen=True)
class Characteristic:
    """One figure of the train, or of one gear."""

    figure: str
    gear: str | None = None

    @property
    def name(self) -> str:
        return f"{self.gear}_{self.figure}" if self.gear else self.figure

    def of(self, result: Result) -> float | None:
        """The value on the worse flank. The defect and ghost figures are None for a part that has none."""
        values: Iterable[float | None]
        if self.gear:
            gears = (gear for flank in flanks(result) for gear in flank.gears if gear.gear == self.gear)
            values = (getattr(gear, self.figure) for gear in gears)
        elif self.figure == "mesh_ripple_um":
            values = (mesh.ripple_um for flank in flanks(result) for mesh in flank.meshes)
        elif self.figure == "ghost_order_um":
            values = (ghost.amplitude_um for flank in flanks(result) for ghost in flank.ghost_orders)
        elif self.figure == "defect_height_um":
            values = (defect.height_um for defect in result.defects)
        elif hasattr(result.error, self.figure):
            values = (getattr(flank.error, self.figure) for flank in flanks(result))
        else:
            values = [getattr(result, self.figure)]
        return max((value for value in values if value is not None), default=None)

    @property
    def occasional(self) -> bool:
        """Only some parts have one, so it has no distribution over all parts."""
        return self.figure in ("ghost_order_um", "defect_height_um")

    def span(self, limits: Limits) -> tuple[float | None, float | None]:
        """Its lower and upper limit."""
        if self.figure == "backlash_rad":
            return limits.backlash_min_rad, limits.backlash_max_rad
        upper = (gear_bounds(limits, self.gear) if self.gear else bounds(limits)).get(self.figure)
        return -upper if upper and self.figure == "centre_distance_offset_um" else None, upper


def characteristics(rig: Rig) -> list[Characteristic]:
    of_gears = [Characteristic(figure, wheel.name) for wheel in wheels(rig) for figure in _GEAR]
    return [*map(Characteristic, _TRAIN), *of_gears]


def flanks(result: Result) -> list[Flank]:
    return [result] if result.reverse is None else [result, result.reverse]
