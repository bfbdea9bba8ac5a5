"""A record against that of a reference gear."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .._errors import InputError
from .._result.answer import UNLISTED, Answer, paragraphs, table
from .._result.figures import Notice
from .._result.wording import number
from ._answer import Result
from ._plots import plot_result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SPEED_TOLERANCE = 0.05


@dataclass(frozen=True)
class GearChange:
    """One gear's figures over the reference's: above 1 is rougher.

    Attributes:
        pitch_error_factor: The square of `mean_factor`: of the pitch error left after deflection.
        worst_tooth_factor: Of the tallest corrected peak over the mean.
        valid: Both smoothness figures are, and the speeds agree.
    """

    gear: str
    mean_factor: float | None
    ratio_factor: float | None
    pitch_error_factor: float | None
    worst_tooth_factor: float | None
    valid: bool


@dataclass(frozen=True)
class Comparison(Answer):
    """The changes of every gear that both records measured."""

    gears: tuple[GearChange, ...]
    warnings: tuple[Notice, ...]
    result: Result = field(metadata=UNLISTED)
    reference: Result = field(metadata=UNLISTED)

    def summary(self) -> str:
        rows = [
            (
                gear.gear,
                *map(
                    number,
                    (gear.mean_factor, gear.ratio_factor, gear.pitch_error_factor, gear.worst_tooth_factor),
                ),
                "yes" if gear.valid else "no",
            )
            for gear in self.gears
        ]
        heads = "over the reference", "mean", "max/min", "pitch error", "worst tooth", "valid"
        return paragraphs(table(heads, *rows), warnings=self.warnings)

    def plot(self) -> "Figure":
        return plot_result(self.result, self.reference)


def compare(result: Result, reference: Result) -> Comparison:
    """Set a record against a reference that was taken with the same sensor, speed and load."""
    if not isinstance(result, Result) or not isinstance(reference, Result):
        raise InputError("compare takes two vibration results. Read a stored one with vibration.Result.load.")
    if result.train != reference.train or not reference.shafts:
        raise InputError(
            f"the reference is of a {reference.train} train, not {result.train}. Give a like one."
        )
    speeds = result.shafts[0].speed_hz, reference.shafts[0].speed_hz
    like = abs(speeds[0] - speeds[1]) <= _SPEED_TOLERANCE * speeds[1]
    warnings = []
    if not like:
        advice = "the input ran at {:.4g} Hz and the reference at {:.4g} Hz, and shocks grow with speed."
        warnings.append(Notice("speed_differs", advice.format(*speeds)))

    changes, known = [], {gear.gear: gear for gear in reference.gears}
    for gear in result.gears:
        if gear.gear not in known:
            warnings.append(Notice("no_reference", f"the reference has no figures for {gear.gear}."))
            continue
        old = known[gear.gear]
        if not old.valid:
            warnings.append(
                Notice("invalid_reference", f"the reference's smoothness of {old.gear} is not valid.")
            )
        mean = _over(gear.mean, old.mean)
        worst = [_over(max(one.corrected), one.mean) if one.corrected else None for one in (gear, old)]
        changes.append(
            GearChange(
                gear=gear.gear,
                mean_factor=mean,
                ratio_factor=_over(gear.ratio, old.ratio),
                pitch_error_factor=mean and mean**2,
                worst_tooth_factor=_over(*worst),
                valid=like and gear.valid and old.valid,
            )
        )
    return Comparison(tuple(changes), tuple(warnings), result, reference)


def _over(value: float | None, reference: float | None) -> float | None:
    return value / reference if value is not None and reference else None
