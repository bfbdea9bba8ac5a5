"""The figures of a part that a limit can bound, as flat, named numbers."""

from dataclasses import dataclass

from .._result.readings import readings
from .._result.result import Result
from .._rig.figure_table import FIGURES, Figure
from .._rig.limits import InForce
from .._rig.rig import Rig
from .._rig.wheels import wheels


@dataclass(frozen=True)
class Characteristic:
    """One figure of the train, or of one gear."""

    figure: Figure
    gear: str | None = None

    @property
    def name(self) -> str:
        """That of its limit, or its own if it has two limits."""
        figure = self.figure
        return column_name(figure.name if figure.lower_limit else figure.upper_limit, self.gear)

    def of(self, result: Result) -> float | None:
        """The value on the worse flank. An occasional figure is None for a part that has none."""
        return max(readings(result, self.figure, self.gear), default=None)

    def span(self, bounds: InForce) -> tuple[float | None, float | None]:
        """Its lower and upper limit."""
        keys = self.figure.lower_limit, self.figure.upper_limit
        lower, upper = (bounds[key, self.gear][1] if (key, self.gear) in bounds else None for key in keys)
        return -upper if upper and self.figure.either_sign else lower, upper


def column_name(key: str, gear: str | None) -> str:
    return f"{gear}_{key}" if gear else key


def characteristics(rig: Rig) -> list[Characteristic]:
    bounded = [figure for figure in FIGURES if figure.upper_limit or figure.lower_limit]
    return [
        Characteristic(figure, gear)
        for gear in (None, *(wheel.name for wheel in wheels(rig)))
        for figure in bounded
        if (figure.scope == "gear") == (gear is not None)
    ]
