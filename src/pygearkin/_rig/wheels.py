"""A train's shafts, stages and gears, read from the core's table of cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol

from .. import _core
from .mesh import Mesh, core_mesh


@dataclass(frozen=True)
class Wheel:
    """One gear, or with no teeth a pulley. The lengths are None without a module.

    Attributes:
        order: Its turns per output turn.
        um_per_rad, arc_um_per_rad: A radian of the output along its line of action and its reference circle.
    """

    name: str
    mesh: Mesh
    shaft: int
    teeth: int
    order: Fraction
    reference_radius_mm: float | None
    base_radius_mm: float | None
    um_per_rad: float | None
    arc_um_per_rad: float | None


@dataclass(frozen=True)
class Stage:
    """One `[[mesh]]`. `order` is its engagements per output turn, and 0 if it is only a ratio."""

    name: str
    mesh: Mesh
    driver: Wheel
    driven: Wheel
    order: Fraction


@dataclass(frozen=True)
class Cycles:
    """A whole train. A plain coupling has two shafts and no stage.

    Attributes:
        shaft_orders: Each shaft's turns per output turn.
        pairs, wheels: The stages and the gears that have teeth.
    """

    shaft_orders: tuple[Fraction, ...]
    reduction: Fraction
    input_shaft: int
    output_shaft: int
    stages: tuple[Stage, ...]
    pairs: tuple[Stage, ...]
    wheels: tuple[Wheel, ...]


class _Geared(Protocol):
    @property
    def meshes(self) -> Sequence[Mesh]: ...


def wheels(rig: _Geared) -> tuple[Wheel, ...]:
    return cycles(rig.meshes).wheels


@lru_cache(maxsize=64)
def cycles(meshes: Sequence[Mesh]) -> Cycles:
    """`meshes` must be a tuple, as a rig's are."""
    rows, gears, pulleys = _core.kinematics([core_mesh(mesh) for mesh in meshes])

    def wheel(gear: dict[str, Any]) -> Wheel:
        turn = rows[gear["turn"]]
        place = meshes[gear["stage"]], turn["number"], gear["teeth"], Fraction(*turn["order"])
        lengths = ("reference_radius_mm", "base_radius_mm", "um_per_rad", "arc_um_per_rad")
        return Wheel(f"z{gear['number']}", *place, *(gear[key] for key in lengths))

    members = {(gear["stage"], gear["drives"]): wheel(gear) for gear in gears + pulleys}
    engagements = {row["number"]: Fraction(*row["order"]) for row in rows if not row["is_turn"]}
    stages = []
    for number, mesh in enumerate(meshes):
        driver, driven = members[number, True], members[number, False]
        order = engagements.get(number, Fraction(0))
        stages.append(Stage(f"{driver.name}:{driven.name}", mesh, driver, driven, order))
    turns = {row["encoder"]: row for row in rows}
    return Cycles(
        shaft_orders=tuple(Fraction(*row["order"]) for row in rows if row["is_turn"]),
        reduction=Fraction(*turns["input"]["order"]),
        input_shaft=turns["input"]["number"],
        output_shaft=turns["output"]["number"],
        stages=tuple(stages),
        pairs=tuple(stage for stage in stages if stage.order),
        wheels=tuple(member for member in members.values() if member.teeth),
    )
