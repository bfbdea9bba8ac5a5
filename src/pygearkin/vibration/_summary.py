"""A vibration result as plain text."""

from .._result.answer import paragraphs, table
from .._result.wording import number
from ._findings import Findings, ShaftVibration
from ._smoothness import Smoothness

_INDICATORS = {
    "RMS": "rms",
    "crest": "crest_factor",
    "kurtosis": "kurtosis",
    "FM0": "fm0",
    "FM4": "fm4",
    "M6A": "m6a",
    "M8A": "m8a",
    "NA4": "na4",
}
_LINES = 6


def summarise(result: Findings) -> str:
    first, tacho = result.shafts[0], result.tacho
    gear_heads = "smoothness", "teeth", "mean", "max/min", "its root", "worst tooth", "valid"
    lines = [
        (f"{line.order:.2f}", number(line.amplitude), " or ".join(line.sources))
        for line in result.lines[:_LINES]
    ]
    meshes = [(mesh.mesh, f"{mesh.order:.2f}", *map(number, mesh.harmonics)) for mesh in result.meshes]
    return paragraphs(
        f"Train {result.train}: {first.turns:.1f} input turns at {first.speed_hz:.2f} Hz "
        f"({tacho.min_hz:.2f} to {tacho.max_hz:.2f}), from {tacho.edges} tachometer edges.\n"
        f"Whole signal: RMS {number(result.rms)}, crest factor {number(result.crest_factor)}, "
        f"kurtosis {number(result.kurtosis)}.",
        table(gear_heads, *map(_gear_row, result.gears)) if result.gears else "",
        table(("shaft", "turns", *_INDICATORS), *map(_shaft_row, result.shafts)),
        table(("mesh", "input order", "1st", "2nd", "3rd harmonic"), *meshes) if meshes else "",
        table(("strongest order", "amplitude", "harmonic of"), *lines),
        warnings=result.warnings,
    )


def shaft_name(shaft: ShaftVibration) -> str:
    return f"{shaft.shaft} ({', '.join(shaft.gears)})" if shaft.gears else str(shaft.shaft)


def _gear_row(gear: Smoothness) -> tuple[object, ...]:
    worst = "unknown"
    if gear.corrected:
        tallest = max(gear.corrected)
        worst = f"{gear.corrected.index(tallest) + 1} ({tallest / gear.mean - 1:+.0%})"
    figures = map(number, (gear.mean, gear.ratio, gear.root_ratio))
    return gear.gear, gear.teeth, *figures, worst, "yes" if gear.valid else "no"


def _shaft_row(shaft: ShaftVibration) -> tuple[str, ...]:
    figures = (number(getattr(shaft.indicators, name, None)) for name in _INDICATORS.values())
    return shaft_name(shaft), f"{shaft.turns:.1f}", *figures
