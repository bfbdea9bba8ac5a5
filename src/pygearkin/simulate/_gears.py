"""Where each gear sits in a train, and how its lengths become angles of the output."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.checks import whole
from .._errors import RigError
from .._rig.rig import Rig
from .._rig.wheels import Wheel, cycles

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Gear:
    name: str
    shaft: int
    order: float  # its turns per output turn
    teeth: int | None = None
    reference_radius_um: float | None = None
    base_radius_um: float | None = None

    def tooth_count(self) -> int:
        if self.teeth is None:
            raise RigError(
                f'{self.name} has no tooth count. Name a gear, such as "z1", of a mesh with teeth.'
            )
        return self.teeth

    def at_output(self, um: ArrayLike | None, rad: ArrayLike | None, *, arc: bool = False) -> Floats:
        """A size given either way, as an angle of the output."""
        if (um is None) == (rad is None):
            raise RigError("give its size once, either in um or in rad.")
        if rad is not None:
            return finite(rad, "its size")
        radius = self.reference_radius_um if arc else self.base_radius_um
        if radius is None:
            raise RigError(f"{self.name} has no module_mm, so it has no lengths. Give the size in rad.")
        return finite(um, "its size") / (radius * self.order)


def finite(values: object, name: str) -> Floats:
    """A number or a flat list of numbers."""
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim > 1 or array.size == 0 or not np.isfinite(array).all():
        raise RigError(f"{name} must be made of finite numbers, not {values!r}.")
    return array


def shaft_order(rig: Rig, shaft: int) -> float:
    return float(cycles(rig.meshes).shaft_orders[shaft])


def last_shaft(rig: Rig) -> int:
    return cycles(rig.meshes).output_shaft


def find_gear(rig: Rig, name: str | int) -> Gear:
    if not isinstance(name, str):
        shaft = whole("a shaft's number", name, 0, last_shaft(rig))
        return Gear(f"shaft {shaft}", shaft, shaft_order(rig, shaft))
    named = {each.name: each for stage in cycles(rig.meshes).stages for each in (stage.driver, stage.driven)}
    if name not in named:
        raise RigError(f"the rig has no gear {name!r}. Use {', '.join([*named, 'a shaft number'])}.")
    return _gear(named[name])


def gears_of(rig: Rig, mesh: int) -> tuple[Gear, Gear]:
    """The driver and the driven gear of the mesh with this number."""
    stages = cycles(rig.meshes).stages
    if (number := whole("mesh", mesh, 0, 1000)) >= len(stages):
        raise RigError(f"the rig has no mesh {number}. It has {len(stages)}, and they count from 0.")
    return _gear(stages[number].driver), _gear(stages[number].driven)


def _gear(wheel: Wheel) -> Gear:
    radii_um = (radius and 1e3 * radius for radius in (wheel.reference_radius_mm, wheel.base_radius_mm))
    return Gear(wheel.name, wheel.shaft, float(wheel.order), wheel.teeth or None, *radii_um)
