"""Every limit beside what was measured. Whether one is exceeded is the result's word, not decided here."""

from dataclasses import dataclass

from .._result import wording as say
from .._result.readings import readings
from .._result.result import Result
from .._rig.figure_table import ORDER_AMPLITUDE
from .._rig.limits import in_force
from .._rig.required import resolved_limits
from . import _typeset as show


@dataclass(frozen=True)
class LimitRow:
    figure: str
    measure: str
    place: str
    value: str
    bound: str
    status: str


def limit_rows(result: Result) -> list[LimitRow]:
    """The exceeded limits first. Any other is only called met where the figures bear that out."""
    rows = [
        _row(over.limit, say.limit_place(result, over), over.value, over.bound, "exceeded")
        for over in result.exceeded
    ]
    invalid = result.verdict == "invalid"
    unjudged = invalid or any(note.code == "limit_unmeasured" for note in result.warnings)
    none_found = "not judged" if unjudged else "met"
    bounds = in_force(resolved_limits(result.rig), result.rig.meshes)
    for limit, gear in sorted(bounds, key=lambda key: int((key[1] or "z0")[1:])):
        figure, bound = bounds[limit, gear]
        lower = limit == figure.lower_limit
        sizes = [abs(each) if figure.either_sign else each for each in readings(result, figure, gear)]
        value = min(sizes, default=None) if lower else max(sizes, default=None)
        if value is None:
            status = none_found if figure.occasional else "not measured"
        elif value >= bound if lower else value <= bound:
            status = "not judged" if invalid else "met"
        elif any(over.limit == limit and over.gear in (gear, None) for over in result.exceeded):
            continue
        else:
            status = "not judged"
        unsure = figure.scope == "defect" and any(not d.gear and gear in d.candidates for d in result.defects)
        rows.append(_row(limit, (gear or "the train") + ", if on this gear" * unsure, value, bound, status))
    if bands := len(result.rig.limits.orders):
        over_some = any(over.limit == ORDER_AMPLITUDE.upper_limit for over in result.exceeded)
        words = (
            ORDER_AMPLITUDE.title,
            ORDER_AMPLITUDE.measure,
            "any other band" if over_some else "every band",
        )
        rows.append(LimitRow(*words, show.DASH, say.plural(bands, "band"), none_found))
    return rows


def _row(limit: str, place: str, value: float | None, bound: float, status: str) -> LimitRow:
    shown, allowed = map(show.typeset, say.value_and_bound(limit, bound if value is None else value, bound))
    if value is None:
        shown = "none found" if status == "met" else show.DASH
    figure = say.bounded_by(limit)
    sign = "\N{GREATER-THAN OR EQUAL TO}" if limit == figure.lower_limit else "\N{LESS-THAN OR EQUAL TO}"
    return LimitRow(figure.title, figure.measure, place, shown, f"{sign} {allowed}", status)
