"""The words and number formats that the text summary and the report share. All of it is ASCII."""

import math

from .._core import INVALIDATING
from .._rig.figure_table import ORDER_AMPLITUDE, Figure, figures_of, limit_keys
from .._rig.limits import LIMITS, Limits
from .._rig.required import resolved_limits
from .._rig.rig import Rig
from .figures import Defect, Exceeded, Notice, Spike
from .findings import Findings

UNKNOWN = "unknown"
LINE_OF_ACTION = "along the line of action"
ARC = "arc on the reference circle"
KINDS = {"bump": "bump", "pit": "pit", "broken": "broken tooth"}

# A table of gears opens with the symbols that an inspection sheet opens with. The other figures follow.
_FIRST = {symbol: place for place, symbol in enumerate(("Fi'", "fi'", "fl'", "fk'", "Fp"))}
GEAR_COLUMNS = sorted(figures_of("gear"), key=lambda figure: _FIRST.get(figure.symbol, len(_FIRST)))
_BOUNDED = LIMITS | limit_keys([ORDER_AMPLITUDE])


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, never with an exponent."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    size = abs(float(f"{value:.{digits}g}"))
    if size == 0:
        return "0"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"


def angle(value_rad: float | None) -> str:
    if value_rad is None or not math.isfinite(value_rad):
        return UNKNOWN
    scale, unit = angle_unit(value_rad)
    return f"{_reading(value_rad * scale)} {unit}"


def _reading(value: float) -> str:
    """Digits beyond a hundredth of a micrometre or a microradian would only be noise."""
    return number(value) if abs(value) >= 1 else f"{round(value, 2) + 0:.2f}"


def angle_unit(value_rad: float) -> tuple[float, str]:
    """The factor and the unit in which an angle of this size reads best."""
    if abs(value_rad) >= 1:
        return 1.0, "rad"
    return (1e3, "mrad") if abs(value_rad) >= 0.9995e-3 else (1e6, "urad")


def length(value_um: float | None) -> str:
    return UNKNOWN if value_um is None or not math.isfinite(value_um) else f"{_reading(value_um)} um"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def gear_name(defect: Defect) -> str:
    """The gear, or all that it may be."""
    return defect.gear or " or ".join(defect.candidates) or f"shaft {defect.shaft}"


def defect_place(defect: Defect) -> str:
    """Such as "z1, tooth 5" or "z2 or z3 (tooth 5 if z2)"."""
    if defect.tooth is None:
        return f"{gear_name(defect)}, at {math.degrees(defect.angle_rad):.0f} deg"
    if defect.gear is None and len(defect.candidates) > 1:
        return f"{gear_name(defect)} (tooth {defect.tooth} if {defect.candidates[0]})"
    return f"{gear_name(defect)}, tooth {defect.tooth}"


def defect_shaft(result: Findings, defect: Defect) -> str:
    """Its number, or "0 or 1" for shafts that turn at 1:1."""
    if defect.gear is not None:
        return str(defect.shaft)
    order = result.shafts[defect.shaft].order
    return " or ".join(str(index) for index, shaft in enumerate(result.shafts) if shaft.order == order)


def bounded_by(limit: str) -> Figure:
    """A limit that the table lacks is shown by its key."""
    return _BOUNDED.get(limit) or Figure("train", limit, limit.rpartition("_")[2], limit)


def limit_place(result: Findings, exceeded: Exceeded) -> str:
    shaft = "the train" if exceeded.shaft is None else f"shaft {exceeded.shaft}"
    words, scope = [exceeded.gear or shaft], bounded_by(exceeded.limit).scope
    if scope == "mesh" and exceeded.shaft is not None:
        words = [f"mesh {exceeded.shaft}"]
    elif exceeded.order is not None:
        words.append(f"order {exceeded.order}")
    elif scope == "defect" and exceeded.gear is None:
        orders = [each.order for each in result.shafts]
        own = [
            d
            for d in result.defects
            if exceeded.shaft is not None and orders[d.shaft] == orders[exceeded.shaft]
        ]
        words = [" or ".join(dict.fromkeys(name for defect in own for name in defect.candidates)) or shaft]
    if result.reverse is not None and exceeded.flank is not None and scope != "record":
        words.append(f"{exceeded.flank} flank")
    return ", ".join(words)


def value_and_bound(limit: str, value: float, bound: float) -> tuple[str, str]:
    """In one unit, and with as many digits as it takes to tell the two apart."""
    unit = bounded_by(limit).unit
    scale, unit = angle_unit(max(abs(value), bound)) if unit == "rad" else (1.0, unit)
    for digits in range(3, 10):
        shown, allowed = number(value * scale, digits), number(bound * scale, digits)
        if value == bound or shown != allowed:
            break
    if abs(value * scale) < 0.01 <= bound * scale:
        shown = _reading(value * scale)
    return f"{shown} {unit}".strip(), f"{allowed} {unit}".strip()


def split_warnings(result: Findings) -> tuple[list[Notice], list[Notice]]:
    """The warnings that made the record invalid, and those that only inform."""
    codes = INVALIDATING if result.verdict == "invalid" else {}
    return (
        [notice for notice in result.warnings if notice.code in codes],
        [notice for notice in result.warnings if notice.code not in codes],
    )


def tallest_spikes(result: Findings, count: int) -> list[Spike]:
    """The tallest, in order of time."""
    tallest = sorted(result.spikes, key=lambda spike: -abs(spike.peak_rad))[:count]
    return sorted(tallest, key=lambda spike: spike.time_s)


def headline(result: Findings) -> str:
    """The reason for the verdict, in one clause or two."""
    if result.verdict == "invalid":
        reasons = dict.fromkeys(INVALIDATING[notice.code] for notice in split_warnings(result)[0])
        return "; ".join(reasons) or "the record cannot support a verdict"
    if result.verdict == "fail":
        broken = [defect for defect in result.defects if defect.kind == "broken"]
        gears = ", ".join(dict.fromkeys(gear_name(defect) for defect in broken))
        causes = [f"broken {'tooth' if len(broken) == 1 else 'teeth'} on {gears}"] if broken else []
        if result.exceeded:
            causes.append(f"{plural(len(result.exceeded), 'limit')} exceeded")
        return "; ".join(causes) or "the part is rejected"
    found = f"{plural(len(result.defects), 'local defect')} found" if result.defects else "no defect found"
    limits = "no limit is set" if resolved_limits(result.rig) == Limits() else "within every limit"
    partial = any(notice.code == "unmeasured" for notice in result.warnings)
    return f"{found}; {limits}{'; not everything could be measured' if partial else ''}"


def train(rig: Rig) -> str:
    """Such as "17:43, 17:43"."""
    stages = [f"ratio {mesh.ratio}" if mesh.ratio else f"{mesh.driver}:{mesh.driven}" for mesh in rig.meshes]
    return ", ".join(stages) or "1:1 coupling"
