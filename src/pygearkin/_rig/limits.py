"""What a part may show and still pass."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, TypeVar

from .. import _core
from .._base.checks import number, settle, whole
from .._base.repr import short_repr
from .._errors import InputError, RigError
from .._standards.iso import ISO_1995, ISO_2013
from .._standards.table import Table
from .figure_table import ORDER_AMPLITUDE, Figure, Figured, figures_of, limit_keys
from .mesh import Mesh, core_mesh

# The figure that each key bounds, in the order in which limits are checked and listed.
LIMITS = limit_keys(figures_of("train", "defect", "gear", "mesh", "ghost", "shaft", "record"))

# The figure and the bound, by key and gear. The gear is None for a figure that is no gear's.
InForce = dict[tuple[str, str | None], tuple[Figure, float]]
_OF_GEARS = ("defect", "gear")
_Class = TypeVar("_Class", bound=type)


def _with_bounds(*keys: str) -> Callable[[_Class], _Class]:
    """Make a dataclass with a field for each key. A static checker that saw it would refuse those keys."""

    def make(kind: _Class) -> _Class:
        kind.__annotations__ = dict.fromkeys(keys, float | None) | kind.__annotations__
        for key in keys:
            setattr(kind, key, None)
        dataclass(frozen=True, kw_only=True, repr=False)(kind)
        return kind

    return make


@_with_bounds(*limit_keys(figures_of(*_OF_GEARS)))
class GearLimits(Figured):
    """Upper bounds on one gear's figures: a `[limits.z1]` table. They replace the train's for that gear."""

    __repr__ = short_repr

    if TYPE_CHECKING:

        def __init__(self, **bounds: float | None) -> None: ...

    def __post_init__(self) -> None:
        _check_bounds(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class OrderLimit:
    """An upper bound on each order from `first` to `last` of one shaft: a `[[limits.order]]` table.

    The amplitude is seen at the output. Orders that are mesh harmonics are left to `mesh_ripple_um`.
    """

    shaft: int
    first: int
    last: int | None = None
    amplitude_rad: float

    __repr__ = short_repr

    def __post_init__(self) -> None:
        last = None if self.last is None else whole("last", self.last)
        settle(self, shaft=whole("shaft", self.shaft, 0, 1000), first=whole("first", self.first), last=last)
        settle(self, amplitude_rad=number("amplitude_rad", self.amplitude_rad, 0))
        _core.validate(_core_order(self))


@_with_bounds(*LIMITS)
class Limits(Figured):
    """The `[limits]` table of a rig file. Every bound is an upper one, except `backlash_min_rad`.

    The composite and wave bounds apply to the train; defect height, pitch and eccentricity to every gear.

    Attributes:
        standard: "ISO 1328-1:1995" or "ISO 1328-1:2013": what the gears are graded by.
        table: A tolerance table of your own instead, or the path of its file.
        grade: The grade required. It adds its own bounds, and the stricter of two bounds holds.
        smoothness_grade: The grade required for smoothness, where it differs from `grade`.
        design_tooth_composite_um: fis(design) of each gear, which the composite tolerances of 2013 need.
    """

    gears: Mapping[str, GearLimits] = field(default_factory=dict, hash=False)
    orders: Sequence[OrderLimit] = ()
    standard: str | None = None
    table: Table | str | os.PathLike[str] | None = None
    grade: int | None = None
    smoothness_grade: int | None = None
    design_tooth_composite_um: float | None = None

    __repr__ = short_repr

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            gears: Mapping[str, GearLimits] = ...,
            orders: Sequence[OrderLimit] = (),
            standard: str | None = None,
            table: Table | str | os.PathLike[str] | None = None,
            **numbers: float | None,
        ) -> None: ...

    def __post_init__(self) -> None:
        _check_bounds(self)
        for name, limits in self.gears.items():
            if not re.fullmatch(r"z[1-9]\d{0,3}", name) or not isinstance(limits, GearLimits):
                raise RigError(
                    f'gears must map names such as "z1" to GearLimits, not {name!r} to {limits!r}.'
                )
        if not all(isinstance(order, OrderLimit) for order in self.orders):
            raise RigError("orders must be a list of OrderLimit.")
        settle(self, gears=dict(self.gears), orders=tuple(self.orders))
        _check_grading(self)


def bounds(limits: Limits | GearLimits) -> dict[str, float]:
    """The numeric bounds that are set, by key."""
    values = {entry.name: getattr(limits, entry.name) for entry in fields(limits)}
    return {key: value for key, value in values.items() if key in LIMITS and value is not None}


def in_force(limits: Limits, meshes: Sequence[Mesh]) -> InForce:
    """Which numeric bound holds for which gear, as the core decides it. Order limits are left out."""
    rows = _core.resolve_limits(core_limits(limits), [core_mesh(mesh) for mesh in meshes])
    return {
        (row["limit"], f"z{number}" if number else None): (Figure(**row["figure"]), row["bound"])
        for row in rows
        if row["limit"] in LIMITS
        for number in (row["gears"] if row["figure"]["scope"] in _OF_GEARS else [0])
    }


def core_limits(limits: Limits) -> list[_core.Limit]:
    tables = {0: bounds(limits)} | {int(name[1:]): bounds(gear) for name, gear in limits.gears.items()}
    figures = [
        _core.Limit(*entry, gear, 0, 0, 0) for gear, table in tables.items() for entry in table.items()
    ]
    return figures + [_core_order(order) for order in limits.orders]


def _core_order(order: OrderLimit) -> _core.Limit:
    last = order.first if order.last is None else order.last
    return _core.Limit(ORDER_AMPLITUDE.upper_limit, order.amplitude_rad, 0, order.shaft, order.first, last)


def _check_bounds(limits: Limits | GearLimits) -> None:
    for key, bound in bounds(limits).items():
        settle(limits, **{key: number(key, bound)})
        _core.validate(_core.Limit(key, float(bound), 0, 0, 0, 0))


def _check_grading(limits: Limits) -> None:
    choice = f'standard = "{ISO_1995}" or "{ISO_2013}", or table = "FILE.csv" for tolerances of your own'
    if limits.standard is not None:
        year = re.fullmatch(r"iso\W*1328(?:\W+1)?[\W_]+(1995|2013)", str(limits.standard).strip().lower())
        if year is None:
            raise RigError(f"the standard {limits.standard!r} is not built in. Give {choice}.")
        if limits.table is not None:
            raise RigError("gears are graded by either standard or table. Remove one of them.")
        settle(limits, standard=f"ISO 1328-1:{year[1]}")
    elif limits.table is not None:
        settle(limits, table=_loaded(limits.table))
    for key in ("grade", "smoothness_grade"):
        if getattr(limits, key) is not None:
            if limits.standard is None and limits.table is None:
                raise RigError(f"{key} needs to know whose grade it is. Add {choice}.")
            settle(limits, **{key: whole(key, getattr(limits, key), 0, 99)})
    if limits.design_tooth_composite_um is not None:
        if limits.standard != ISO_2013:
            raise RigError(f'design_tooth_composite_um belongs to standard = "{ISO_2013}". Remove it.')
        design = number("design_tooth_composite_um", limits.design_tooth_composite_um)
        if design < 0:
            raise RigError(f"design_tooth_composite_um must be 0 or more, not {design:g}.")
        settle(limits, design_tooth_composite_um=design)


def _loaded(table: object) -> Table:
    if isinstance(table, Table):
        return table
    if not isinstance(table, str | os.PathLike):
        raise RigError(f"table must be a tolerances.Table or the path of its file, not {table!r}.")
    try:
        return Table.load(table)
    except InputError as error:
        raise RigError(str(error)) from error
