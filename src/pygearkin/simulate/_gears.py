"""Where each gear sits in a train, and how its lengths become angles of the output."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.checks import whole
from .._errors import RigError
from .._rig.rig import Rig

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
    return float(math.prod(mesh.reduction for mesh in rig.meshes[shaft:]))


def last_shaft(rig: Rig) -> int:
    return max(len(rig.meshes), 1)  # a plain coupling has two shafts too


def find_gear(rig: Rig, name: str | int) -> Gear:
    if not isinstance(name, str):
        shaft = whole("a shaft's number", name, 0, last_shaft(rig))
        return Gear(f"shaft {shaft}", shaft, shaft_order(rig, shaft))
    names = [f"z{n + 1}" for n in range(2 * len(rig.meshes))]
    if name not in names:
        raise RigError(f"the rig has no gear {name!r}. Use {', '.join([*names, 'a shaft number'])}.")
    stage, driven = divmod(names.index(name), 2)
    mesh, shaft = rig.meshes[stage], stage + driven
    teeth = mesh.driven if driven else mesh.driver
    if teeth is None or mesh.module_mm is None:
        return Gear(name, shaft, shaft_order(rig, shaft), teeth)
    helix = math.cos(math.radians(mesh.helix_angle_deg))
    radius = 500 * mesh.module_mm * teeth / helix
    transverse = math.atan(math.tan(math.radians(mesh.pressure_angle_deg)) / helix)
    return Gear(name, shaft, shaft_order(rig, shaft), teeth, radius, radius * math.cos(transverse))
