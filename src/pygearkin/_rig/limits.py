"""What a part may show and still pass."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

from .._base.checks import number, positive_or_none, settle, whole
from .._base.repr import short_repr
from .._errors import InputError, RigError
from .._standards.iso import ISO_1995, ISO_2013
from .._standards.table import Table

_FOR_EVERY_GEAR = ("defect_height_um", "single_pitch_um", "cumulative_pitch_um", "eccentricity_um")


@dataclass(frozen=True, kw_only=True, repr=False)
class GearLimits:
    """Upper bounds on one gear's figures: a `[limits.z1]` table. They replace the train's for that gear."""

    defect_height_um: float | None = None
    total_composite_um: float | None = None
    tooth_composite_um: float | None = None
    long_wave_um: float | None = None
    short_wave_um: float | None = None
    single_pitch_um: float | None = None
    cumulative_pitch_um: float | None = None
    eccentricity_um: float | None = None

    __repr__ = short_repr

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
        first = whole("first", self.first, 1, 1 << 30)
        last = None if self.last is None else whole("last", self.last, first, 1 << 30)
        settle(self, shaft=whole("shaft", self.shaft, 0, 1000), first=first, last=last)
        _check_bounds(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Limits:
    """The `[limits]` table of a rig file. Every bound is an upper one, except `backlash_min_rad`.

    The composite and wave bounds apply to the train; defect height, pitch and eccentricity to every gear.

    Attributes:
        standard: "ISO 1328-1:1995" or "ISO 1328-1:2013": what the gears are graded by.
        table: A tolerance table of your own instead, or the path of its file.
        grade: The grade required. It adds its own bounds, and the stricter of two bounds holds.
        smoothness_grade: The grade required for smoothness, where it differs from `grade`.
        design_tooth_composite_um: fis(design) of each gear, which the composite tolerances of 2013 need.
    """

    peak_to_peak_rad: float | None = None
    tooth_to_tooth_rad: float | None = None
    total_composite_um: float | None = None
    tooth_composite_um: float | None = None
    long_wave_um: float | None = None
    short_wave_um: float | None = None
    defect_height_um: float | None = None
    single_pitch_um: float | None = None
    cumulative_pitch_um: float | None = None
    eccentricity_um: float | None = None
    mesh_ripple_um: float | None = None
    ghost_order_um: float | None = None
    backlash_min_rad: float | None = None
    backlash_max_rad: float | None = None
    backlash_variation_rad: float | None = None
    centre_distance_offset_um: float | None = None
    gears: Mapping[str, GearLimits] = field(default_factory=dict, hash=False)
    orders: Sequence[OrderLimit] = ()
    standard: str | None = None
    table: Table | str | os.PathLike[str] | None = None
    grade: int | None = None
    smoothness_grade: int | None = None
    design_tooth_composite_um: float | None = None

    __repr__ = short_repr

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


def bounds(limits: Limits | GearLimits | OrderLimit) -> dict[str, float]:
    """The numeric bounds that are set, by name."""
    values = {entry.name: getattr(limits, entry.name) for entry in fields(limits)}
    values.pop("design_tooth_composite_um", None)
    return {
        name: value for name, value in values.items() if name.endswith(("_rad", "_um")) and value is not None
    }


def gear_bounds(limits: Limits, gear: str) -> dict[str, float]:
    """The numeric bounds that hold for one gear: its own, or else those for every gear."""
    general = {name: bound for name, bound in bounds(limits).items() if name in _FOR_EVERY_GEAR}
    return general | bounds(limits.gears.get(gear, GearLimits()))


def _check_bounds(limits: Limits | GearLimits | OrderLimit) -> None:
    settle(limits, **{name: positive_or_none(name, value) for name, value in bounds(limits).items()})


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
