"""The gears of a rig, one by one."""

import math
from dataclasses import dataclass
from fractions import Fraction

from .mesh import Mesh
from .rig import Rig


@dataclass(frozen=True)
class Wheel:
    """One gear. `order` is its turns per output turn; the radii are None without a module."""

    name: str
    mesh: Mesh
    shaft: int
    teeth: int
    order: Fraction
    reference_radius_mm: float | None
    base_radius_mm: float | None


def shaft_orders(rig: Rig) -> list[Fraction]:
    """Each shaft's turns per output turn."""
    orders = [rig.reduction]
    for mesh in rig.meshes:
        orders.append(orders[-1] / mesh.reduction)
    return orders


def wheels(rig: Rig) -> list[Wheel]:
    orders = shaft_orders(rig)
    found = []
    for stage, mesh in enumerate(rig.meshes):
        helix = math.radians(mesh.helix_angle_deg)
        transverse = math.atan(math.tan(math.radians(mesh.pressure_angle_deg)) / math.cos(helix))
        for side, teeth in enumerate((mesh.driver, mesh.driven)):
            if teeth is not None:
                radius = mesh.module_mm and mesh.module_mm * teeth / (2 * math.cos(helix))
                base = radius and radius * math.cos(transverse)
                name, shaft = f"z{2 * stage + side + 1}", stage + side
                found.append(Wheel(name, mesh, shaft, teeth, orders[shaft], radius, base))
    return found
