"""The tolerance formulas of ISO 1328-1. Millimetres in, micrometres out."""

import bisect
import math
from numbers import Real

from .._errors import InputError
from .tolerances import Tolerances

ISO_1995 = "ISO 1328-1:1995"
ISO_2013 = "ISO 1328-1:2013"
GRADES = {ISO_1995: range(13), ISO_2013: range(1, 12)}

_MODULE_STEPS_MM = (0.5, 2, 3.5, 6, 10, 16, 25, 40, 70)
_DIAMETER_STEPS_MM = (5, 20, 50, 125, 280, 560, 1000, 1600, 2500, 4000, 6000, 8000, 10000)


def iso1328_1995(
    *,
    module_mm: float,
    diameter_mm: float,
    grade: int,
    contact_ratio: float | None = None,
    rounded: bool = True,
) -> Tolerances:
    """The tolerances of ISO 1328-1:1995, grades 0 to 12.

    Args:
        module_mm, diameter_mm: The normal module and the reference diameter.
        contact_ratio: The total one, transverse plus overlap. Without it the composite tolerances are None.
        rounded: Round as the standard does.
    """
    m = _range_mean("module_mm", module_mm, _MODULE_STEPS_MM)
    root_d = math.sqrt(_range_mean("diameter_mm", diameter_mm, _DIAMETER_STEPS_MM))
    scale = _scale(grade, ISO_1995)
    single = 0.3 * (m + 0.4 * root_d) + 4
    cumulative = 0.3 * m + 1.25 * root_d + 7
    profile = 3.2 * math.sqrt(m) + 0.22 * root_d + 0.7
    at_grade_5 = {
        "single_pitch_um": single,
        "cumulative_pitch_um": cumulative,
        "profile_um": profile,
        "profile_form_um": 2.5 * math.sqrt(m) + 0.17 * root_d + 0.5,
    }
    if contact_ratio is not None:
        ratio = min(_within("contact_ratio", contact_ratio, 1, math.inf, ISO_1995), 4)
        tooth = 0.2 * (ratio + 4) / ratio * (4.3 + single + profile)
        at_grade_5 |= {"tooth_composite_um": tooth, "total_composite_um": cumulative + tooth}
    return _finished({name: value * scale for name, value in at_grade_5.items()}, rounded)


def iso1328_2013(
    *,
    module_mm: float,
    diameter_mm: float,
    grade: int,
    teeth: int | None = None,
    design_tooth_composite_um: float | None = None,
    rounded: bool = True,
) -> Tolerances:
    """The tolerances of ISO 1328-1:2013, classes 1 to 11.

    Args:
        module_mm, diameter_mm: The normal module and the reference diameter.
        teeth: Only checked against the standard's range.
        design_tooth_composite_um: fis(design). Without it the composite tolerances are None.
        rounded: Round as the standard does.
    """
    m = _within("module_mm", module_mm, 0.5, 70, ISO_2013)
    d = _within("diameter_mm", diameter_mm, 5, 15000, ISO_2013)
    if teeth is None:  # whatever its helix, a gear has at most d / m teeth
        _within("diameter_mm over module_mm", d / m, 5, math.inf, ISO_2013)
    else:
        _within("teeth", teeth, 5, 1000, ISO_2013)
    scale = _scale(grade, ISO_2013)
    cumulative = (0.002 * d + 0.55 * math.sqrt(d) + 0.7 * m + 12) * scale
    values = {
        "single_pitch_um": (0.001 * d + 0.4 * m + 5) * scale,
        "cumulative_pitch_um": cumulative,
        "profile_form_um": (0.55 * m + 5) * scale,
        "runout_um": 0.9 * cumulative,
    }
    if design_tooth_composite_um is not None:
        annex = f"the single-flank annex of {ISO_2013}"
        _within("module_mm", m, 1, 50, annex)
        _within("diameter_mm", d, 5, 2500, annex)
        if teeth is not None:
            _within("teeth", teeth, 5, 400, annex)
        design = _within("design_tooth_composite_um", design_tooth_composite_um, 0, math.inf, annex)
        tooth = design + (0.375 * m + 5) * scale
        values |= {"tooth_composite_um": tooth, "total_composite_um": cumulative + tooth}
    return _finished(values, rounded)


def _within(name: str, value: object, low: float, high: float, scope: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}.")
    # A diameter of 125.00000000000001 from teeth times module still belongs to the range that ends at 125.
    if not low <= round(float(value), 9) <= high:
        span = f"{low:g} to {high:g}" if high < math.inf else f"{low:g} and more"
        raise InputError(
            f"{name} is {float(value):g}, and {scope} covers {span}. "
            "Check the value, or use a tolerance table of your own."
        )
    return float(value)


def _range_mean(name: str, value: object, steps: tuple[float, ...]) -> float:
    """The geometric mean of the range that holds the value. A range includes its upper end."""
    size = round(_within(name, value, steps[0], steps[-1], ISO_1995), 9)
    upper = bisect.bisect_left(steps, size, 1)
    return math.sqrt(steps[upper - 1] * steps[upper])


def _scale(grade: int, standard: str) -> float:
    grades = GRADES[standard]
    if isinstance(grade, bool) or grade not in grades:
        raise InputError(f"{standard} has the grades {grades[0]} to {grades[-1]}, not {grade!r}.")
    return math.pow(2, (grade - 5) / 2)


def _finished(values: dict[str, float], rounded: bool) -> Tolerances:
    return Tolerances(**{name: _round(value) if rounded else value for name, value in values.items()})


def _round(value_um: float) -> float:
    """Halves go up, which `round` would not do."""
    steps = 1 if value_um > 10 else 2 if value_um >= 5 else 10
    return math.floor(value_um * steps + 0.5 + 1e-9) / steps
