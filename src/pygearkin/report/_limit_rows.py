"""Every limit beside what was measured. Whether one is exceeded is the result's word, not decided here."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .._result import wording as say
from .._result.figures import Flank
from .._result.result import Result
from .._rig.limits import bounds, gear_bounds
from .._rig.required import resolved_limits
from .._rig.wheels import wheels
from . import _typeset as show
from ._marks import marks_on

# These bound what is found, so they are met when nothing is.
_ON_FINDINGS = ("defect_height_um", "ghost_order_um")


@dataclass(frozen=True)
class LimitRow:
    figure: str
    measure: str
    place: str
    value: str
    bound: str
    status: str


def limit_rows(result: Result) -> list[LimitRow]:
    """The exceeded limits first."""
    rows = [
        _row(over.limit, say.limit_place(result, over), over.value, over.bound, "exceeded")
        for over in result.exceeded
    ]
    for limit, gear, value, bound in _bounded(result):
        listed = any(over.limit == limit and over.gear in (gear, None) for over in result.exceeded)
        if value is None or _within(limit, value, bound) or not listed:
            place = gear or "the train"
            if limit == "defect_height_um" and any(
                not d.gear and gear in d.candidates for d in result.defects
            ):
                place += ", if on this gear"
            rows.append(_row(limit, place, value, bound, _status(result, limit, value, bound)))
    if bands := len(result.rig.limits.orders):
        over_some = any(over.limit == "order_rad" for over in result.exceeded)
        place = "any other band" if over_some else "every band"
        status = "not judged" if _unjudged(result) else "met"
        rows.append(
            LimitRow(*say.limit_name("order_rad"), place, show.DASH, say.plural(bands, "band"), status)
        )
    return rows


def _within(limit: str, value: float, bound: float) -> bool:
    return value >= bound if limit == "backlash_min_rad" else value <= bound


def _unjudged(result: Result) -> bool:
    """Whether a limit with no value to show may have gone unchecked."""
    return result.verdict == "invalid" or any(note.code == "limit_unmeasured" for note in result.warnings)


def _status(result: Result, limit: str, value: float | None, bound: float) -> str:
    """Of a limit that is not listed as exceeded. It is only called met where the figures bear that out."""
    if value is None:
        if limit not in _ON_FINDINGS:
            return "not measured"
        return "not judged" if _unjudged(result) else "met"
    return "met" if _within(limit, value, bound) and result.verdict != "invalid" else "not judged"


def _row(limit: str, place: str, value: float | None, bound: float, status: str) -> LimitRow:
    shown, allowed = map(show.typeset, say.value_and_bound(limit, bound if value is None else value, bound))
    if value is None:
        shown = "none found" if status == "met" else show.DASH
    sign = "\N{GREATER-THAN OR EQUAL TO}" if limit == "backlash_min_rad" else "\N{LESS-THAN OR EQUAL TO}"
    return LimitRow(*say.limit_name(limit), place, shown, f"{sign} {allowed}", status)


def _bounded(result: Result) -> Iterator[tuple[str, str | None, float | None, float]]:
    """Each numeric limit, its gear, the worse flank's value, and its bound."""
    limits = resolved_limits(result.rig)
    flanks: list[Flank] = [result, *filter(None, [result.reverse])]
    offset = result.centre_distance_offset_um
    train: dict[str, list[float | None]] = {
        **{name: [getattr(flank.error, name) for flank in flanks] for name in vars(result.error)},
        "mesh_ripple_um": [mesh.ripple_um for flank in flanks for mesh in flank.meshes],
        "ghost_order_um": [ghost.amplitude_um for flank in flanks for ghost in flank.ghost_orders],
        "backlash_min_rad": [result.backlash_rad],
        "backlash_max_rad": [result.backlash_rad],
        "backlash_variation_rad": [result.backlash_variation_rad],
        "centre_distance_offset_um": [None if offset is None else abs(offset)],
    }
    for limit, bound in bounds(limits).items():
        if limit in train:
            yield limit, None, _worst(train[limit]), bound
    by_name = {wheel.name: wheel for wheel in wheels(result.rig)}
    for both in zip(*(flank.gears for flank in flanks), strict=True):
        gear = both[0].gear
        for limit, bound in gear_bounds(limits, gear).items():
            if limit == "defect_height_um":
                values = [mark.height_um for mark in marks_on(by_name[gear], result.defects)]
            else:
                values = [getattr(each, limit) for each in both]
            yield limit, gear, _worst(values), bound


def _worst(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)
