"""The true width of each interval of a turn, from an encoder's description and its own edges."""

import numpy as np

from .._errors import InputError
from .._result.figures import Notice
from .._rig.calibration import Calibration
from .._rig.encoder import Encoder
from .edge_times import Floats, correlation, hann, interval_angles


def counts_per_turn(encoder: Encoder) -> int:
    return encoder.steps // encoder.pulses * (encoder.pulses - len(encoder.missing))


def pattern_period(encoder: Encoder) -> int:
    """After how many counts the coarse pattern of the intervals repeats."""
    table = encoder.calibration
    per_line = encoder.steps // encoder.pulses
    uneven = (
        isinstance(table, Calibration)
        and np.ptp(np.log(table.pitches).reshape(-1, per_line), axis=0).max() > 0.15
    )
    return counts_per_turn(encoder) if encoder.missing or encoder.joint or uneven else per_line


def line_widths(encoder: Encoder, times: Floats) -> tuple[Floats, tuple[Notice, ...]]:
    """The widths from the first edge on, with a mean of 1. `times` has one edge for each count."""
    per_turn = counts_per_turn(encoder)
    angles = interval_angles(times, per_turn)
    lines, weights = np.arange(angles.size) % per_turn, hann(angles.size)
    seen = np.bincount(lines, angles * weights) / np.bincount(lines, weights)
    if not isinstance(encoder.calibration, Calibration):
        return _nominal(encoder, seen), ()
    table, likeness = _aligned(encoder.calibration.pitches, seen)
    plain = _nominal(encoder, seen)
    if likeness < 0.5 or _roughness(seen / table) > _roughness(seen / plain):
        message = (
            "The calibration's pattern is not found in these edges, so it was not applied. It may belong to "
            "another encoder or the other sense of rotation, or be too faint for this clock."
        )
        return plain, (Notice("calibration_unaligned", message),)
    return table, ()


def _steps(widths: Floats) -> Floats:
    """From one interval to the next, which line errors change far more than vibration does."""
    return np.diff(np.log(widths), append=np.log(widths[0]))


def _roughness(widths: Floats) -> float:
    return float(np.linalg.norm(_steps(widths)))


def _aligned(pattern: Floats, seen: Floats) -> tuple[Floats, float]:
    likeness = correlation(_steps(seen), _steps(pattern))
    return np.roll(pattern, -int(likeness.argmax())), float(likeness.max())


def _nominal(encoder: Encoder, seen: Floats) -> Floats:
    """Even lines, but for the missing slots, the joint and the duty, which are found in the edges."""
    per_line = encoder.steps // encoder.pulses
    shares = np.median(seen.reshape(-1, per_line), axis=0)
    widths = np.resize(shares / shares.mean(), seen.size)
    if encoder.missing:
        slots = np.setdiff1d(np.arange(encoder.pulses), encoder.missing)
        gaps = np.zeros((slots.size, per_line))
        gaps[:, -1] = (np.diff(slots, append=slots[0] + encoder.pulses) - 1) * per_line
        excess = seen * (encoder.steps / seen.sum()) - widths
        widths += np.roll(gaps.ravel(), -int(correlation(excess, gaps.ravel()).argmax()))
        if np.abs(_steps(seen / widths)).max() > np.log(1.4):
            raise InputError(
                f"the edges do not show the gaps of missing = {list(encoder.missing)} in "
                f"{encoder.pulses} slots. Check both, and the sense of rotation."
            )
    if encoder.joint:
        pace = seen / widths
        around = np.median([np.roll(pace, n) for n in range(-2 * per_line, 2 * per_line + 1)], axis=0)
        oddness = np.abs(np.log(pace / around))
        start = int(np.argmax(np.sum([np.roll(oddness, -n) for n in range(per_line)], axis=0)))
        joint = (start + np.arange(per_line)) % seen.size
        widths[joint] *= pace[joint] / pace[[start - 1, (start + per_line) % seen.size]].mean()
    return np.asarray(widths / widths.mean())
