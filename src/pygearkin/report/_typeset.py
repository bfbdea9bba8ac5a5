"""The summary's wording with the symbols that a page can afford. It is not for text that a user wrote."""

import math

from .._result import wording as say

DASH = "\N{EN DASH}"
UM = "\N{MICRO SIGN}m"


def typeset(text: str) -> str:
    for plain, symbol in (
        (" um", f"\N{NO-BREAK SPACE}{UM}"),
        (" urad", "\N{NO-BREAK SPACE}\N{MICRO SIGN}rad"),
        (" mrad", "\N{NO-BREAK SPACE}mrad"),
        (" deg", "\N{DEGREE SIGN}"),
    ):
        text = text.replace(plain, symbol)
    return text


def number(value: float | None, digits: int = 3) -> str:
    return DASH if value is None else say.number(value, digits)


def fixed(value: float | None, places: int = 1) -> str:
    return DASH if value is None else f"{value:.{places}f}"


def angle(value_rad: float | None) -> str:
    return DASH if value_rad is None else typeset(say.angle(value_rad))


def length(value_um: float | None) -> str:
    return DASH if value_um is None else typeset(say.length(value_um))


def degrees(value_rad: float | None) -> str:
    return DASH if value_rad is None else f"{round(math.degrees(value_rad)) % 360}\N{DEGREE SIGN}"


def percent(share: float | None) -> str:
    return DASH if share is None else f"{say.number(100 * share, 2)}\N{NO-BREAK SPACE}%"


def angle_unit(largest_rad: float) -> tuple[float, str]:
    """The factor and the unit for an axis of angles."""
    scale, unit = say.angle_unit(largest_rad)
    return scale, unit.replace("u", "\N{MICRO SIGN}")
