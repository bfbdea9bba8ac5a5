"""One encoder's edges as times from the first, and what their intervals say about its lines."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._errors import InputError
from .ticks import as_ticks

Floats = NDArray[np.float64]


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
        since = times[np.logical_and.accumulate(np.diff(times, prepend=times[:1]) >= 0)] - times[:1]
    else:
        bits = counter_bits or 64
        since = _core.unwrap(times if bits == 64 else times & ((1 << bits) - 1), bits)
    if (n := since.size) < times.size:
        raise InputError(
            f"{name}: time goes backwards at edge {n} ({times[n - 1]}, then {times[n]}). "
            "Give the edges' times in order, not their intervals; if the counter wraps, set counter_bits."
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


def mean_widths(widths: Floats, lines: NDArray[np.intp], trust: Floats | float = 1.0) -> Floats:
    """The taper keeps a ripple that is not locked to the shaft from leaking in at the record's ends."""
    weights = trust * hann(widths.size)
    means = np.bincount(lines, weights * widths) / np.bincount(lines, weights)
    return np.asarray(means / means.mean())


def hann(size: int) -> Floats:
    """A taper that is nowhere zero."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
