"""One encoder's edges as times from the first, and what their intervals say about its lines."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .ticks import as_ticks

Floats = NDArray[np.float64]
_STENCIL_TURNS = 5


def checked_times(times: ArrayLike, name: str) -> NDArray[Any]:
    """int64 ticks or float64 seconds. Seconds stay floats: no clock is needed to compare intervals."""
    try:
        array = np.asarray(times)
    except ValueError:
        return as_ticks(times, name, 1.0)  # it has the words for this
    whole = isinstance(times, list | tuple) and all(type(time) is int for time in times)
    if whole or array.dtype != np.float64 or array.ndim != 1 or np.ma.is_masked(times):
        return as_ticks(times, name, 1.0)
    if not (finite := np.isfinite(array)).all():
        raise InputError(f"{name}: time {finite.argmin()} is not finite. Remove it.")
    return array


def elapsed(times: NDArray[Any], name: str, counter_bits: int | None) -> Floats:
    """Unwrapped, and counted from the first before anything is rounded to a float."""
    if times.dtype.kind == "f":
        since = times - times[:1]
    else:
        steps = np.diff(times, prepend=times[:1])
        since = np.cumsum(steps if counter_bits in (None, 64) else steps & ((1 << (counter_bits or 0)) - 1))
    if (back := np.flatnonzero(since[1:] < since[:-1])).size:
        n = int(back[0])
        raise InputError(
            f"{name}: time goes backwards at edge {n + 1} ({times[n]}, then {times[n + 1]}). "
            "Give the times of the edges, not their intervals; if the counter wraps, set counter_bits."
        )
    return np.asarray(since, np.float64)


def turning_span(times: Floats, per_turn: int) -> slice:
    """Leaves out the first and last turns for as long as they are too near standstill to be smooth."""
    turn_times = np.diff(times[::per_turn])
    smooth = np.flatnonzero(
        np.maximum(turn_times[1:], turn_times[:-1]) < 1.5 * np.minimum(turn_times[1:], turn_times[:-1])
    )
    if smooth.size == 0:
        return slice(0, 0)
    start, stop = int(smooth[0]) * per_turn, (int(smooth[-1]) + 2) * per_turn + 1
    rest = times.size - stop
    if 0 < rest < per_turn:
        took, before = (times[-1 - back] - times[stop - 1 - back] for back in (0, per_turn))
        stop += rest * bool(took < 1.5 * before)
    # A drive may also start or brake within a small part of a turn.
    intervals = np.diff(times[start:stop])
    start += per_turn * _creeps(intervals, per_turn)
    return slice(start, max(stop - per_turn * _creeps(intervals[::-1], per_turn), start))


def _creeps(intervals: Floats, per_turn: int) -> bool:
    """Whether most of the first five intervals are far longer than a turn later. One lost pulse is not."""
    later = intervals[per_turn : per_turn + 5]
    return bool(np.count_nonzero(intervals[: later.size] > 1.5 * later) >= 3)


def interval_angles(times: Floats, per_turn: int) -> Floats:
    """Each interval in mean pitches, by the speed that is seen from whole turns alone.

    A line's own passages are exactly one turn apart whatever its error. The slope of the polynomial through
    up to five of them is therefore a speed that the lines cannot bias, and it is exact at a constant
    acceleration. It needs two passages of every line.
    """
    edges = np.arange(times.size)
    points = min(_STENCIL_TURNS, times.size // per_turn)
    before, after = edges // per_turn, (times.size - 1 - edges) // per_turn
    first = np.minimum(np.maximum(-(points // 2), -before), after - points + 1)
    turns = [first + n + (first + n >= 0) for n in range(points - 1)]
    lags = [times[edges + turn * per_turn] - times for turn in turns]
    speeds = np.zeros(times.size)
    for turn, lag in zip(turns, lags, strict=True):
        term = turn / lag
        for other in lags:
            if other is not lag:
                term *= other / (other - lag)
        speeds += term
    return np.asarray(np.diff(times) * (speeds[1:] + speeds[:-1]) * (per_turn / 2))


def hann(size: int) -> Floats:
    """A taper that is nowhere zero."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2


def correlation(values: Floats, pattern: Floats) -> Floats:
    """For each shift n, how well `values` match the circular `pattern` from its element n on: -1 to 1."""
    products = np.fft.irfft(np.fft.rfft(values).conj() * np.fft.rfft(pattern), pattern.size)
    return np.asarray(products / max(float(np.linalg.norm(values) * np.linalg.norm(pattern)), 1e-300))
