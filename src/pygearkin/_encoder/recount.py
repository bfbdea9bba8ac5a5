"""Putting back lost pulses and taking out extra ones, from one encoder's edges alone.

Each interval is divided by the width expected of it, which gives a pace that varies smoothly. Where the pace
jumps, the time across the jump says how many counts belong there.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .edge_times import Floats

_JUMP = 1.4
_CALM = 1.25
_SETTLED = 3  # intervals that give the pace on either side of a jump
_LONGEST_BURST = 64
_WHOLE = 0.3  # how near a whole number of counts the time across a jump must come
_ADVICE = "Look for bounce or noise on the line, and check the encoder's pulses, edge and missing."


@dataclass
class Recount:
    """`times` has one edge for each count. `doubts` are times of jumps that were left as they are."""

    times: Floats
    measured: NDArray[np.bool_]
    lost: int = 0
    extra: int = 0
    doubts: list[float] = field(default_factory=list)


def recount(times: Floats, period: int, per_turn: int) -> Recount:
    """The widths of the intervals repeat every `period` edges, in a pattern that need not be known."""
    span = period * -(-8 // period)
    middle = _steadiest(np.diff(times), span)
    widths = np.diff(times[middle - span : middle + span + 1]).reshape(-1, period).mean(axis=0)
    widths /= widths.mean()
    later = _Walk(times[middle - span :], widths, per_turn).onwards(span)
    earlier = _Walk(-times[middle + span :: -1], widths[::-1], per_turn).onwards(span)
    return Recount(
        np.concatenate([-earlier.times[:span:-1], later.times[span:]]),
        np.concatenate([earlier.measured[:span:-1], later.measured[span:]]),
        earlier.lost + later.lost,
        earlier.extra + later.extra,
        sorted([-time for time in earlier.doubts] + later.doubts),
    )


def _steadiest(intervals: Floats, span: int) -> int:
    """The edge between the two runs of `span` intervals that are most alike, and so free of faults."""
    runs = intervals[: intervals.size // span * span].reshape(-1, span)
    change = np.abs(np.diff(np.log(np.maximum(runs, 1e-300)), axis=0)).max(axis=1)
    lengths = runs.sum(axis=1)
    odd = ~runs.all(axis=1) | (lengths > 2 * np.median(lengths)) | (2 * lengths < np.median(lengths))
    change[odd[1:]] = np.inf
    if change.min() > np.log(_JUMP):
        raise InputError(f"no stretch of the edges is even enough to tell good pulses from bad. {_ADVICE}")
    return (int(change.argmin()) + 1) * span


class _Walk:
    """Interval n is expected to have element `n + shift` of the widths; each repair changes the shift."""

    def __init__(self, times: Floats, widths: Floats, per_turn: int) -> None:
        self._times, self._intervals = times, np.diff(times)
        self._pattern, self._per_turn, self._shift = widths, per_turn, 0

    def onwards(self, start: int) -> Recount:
        """The intervals before `start` are known to be good."""
        times, pieces, measured, doubts = self._times, [], [], []
        copied = lost = extra = trouble = 0
        while (jump := self._next_jump(start)) is not None:
            trouble += 1
            if trouble > 20 + jump // 8:
                raise InputError(f"the intervals jump too often to tell good pulses from bad. {_ADVICE}")
            first = self._onset(jump, max(copied, _SETTLED))
            last = self._settled(first)
            if last is None:
                doubts.append(float(times[jump]))
                start = jump + 1
                continue
            count, miss, slack = self._counts_between(first, last)
            change, start = count - (last - first), last + 1
            caught_up, beyond_doubt = self._made_up_for(first, last, change, change + miss)
            if beyond_doubt or (caught_up and abs(miss) > 0.05):
                doubts += [float(times[jump])] * (abs(miss) < 0.02 or not beyond_doubt)
            elif abs(miss) > _WHOLE or slack > 1:
                doubts.append(float(times[jump]))
            elif change:
                between, found = self._mend(first, last, count)
                pieces += [times[copied : first + 1], between]
                measured += [np.ones(first + 1 - copied, np.bool_), found]
                copied, lost, extra = last, lost + max(change, 0), extra + max(-change, 0)
        pieces.append(times[copied:])
        measured.append(np.ones(times.size - copied, np.bool_))
        return Recount(np.concatenate(pieces), np.concatenate(measured), lost, extra, doubts)

    def _mend(self, first: int, last: int, count: int) -> tuple[Floats, NDArray[np.bool_]]:
        """The edges that belong between two true ones, and which of them were really seen."""
        widths, seen = self._widths(first, count), self._times[first : last + 1]
        pace = (seen[-1] - seen[0]) / widths.sum()
        expected = seen[0] + pace * np.cumsum(widths[:-1])
        nearest = seen[np.abs(expected[:, None] - seen).argmin(axis=1)]
        found = np.abs(nearest - expected) < 0.15 * pace * widths.min()
        self._shift += count - (last - first)
        self._intervals[first:last] = pace * self._widths(first, last - first)  # for a jump that follows
        return np.where(found, nearest, expected), found

    def _widths(self, first: int, count: int) -> Floats:
        return self._pattern[(first + self._shift + np.arange(count)) % self._pattern.size]

    def _paces(self, first: int, stop: int, change: int = 0) -> Floats:
        intervals = self._intervals[max(first, 0) : stop]
        return intervals / self._widths(max(first, 0) + change, intervals.size)

    def _next_jump(self, start: int) -> int | None:
        for block in range(start, self._intervals.size, 2048):
            pace = self._paces(block - 1, block + 2048)
            # A pulse lost beside a missing tooth lengthens that wide interval by less than a jump.
            limit = np.minimum(_JUMP, 1 + 0.7 / self._widths(block, pace.size - 1))
            jumps = np.maximum(pace[1:], pace[:-1]) >= limit * np.minimum(pace[1:], pace[:-1])
            if jumps.any():
                return block + int(jumps.argmax())
        return None

    def _nearest_count(self, first: int, travel: float) -> tuple[int, float]:
        """The intervals from `first` on that fill `travel` mean widths best, and what is left over."""
        turns, rest = divmod(travel, self._pattern.size)
        ends = np.cumsum(np.append(0, self._widths(first, self._pattern.size)))
        count = int(np.abs(ends - rest).argmin())
        return int(turns) * self._pattern.size + count, float(rest - ends[count])

    def _onset(self, jump: int, earliest: int) -> int:
        """A true edge before the jump, which intervals that changed by less may have led up to."""
        for first in range(jump - 1, max(jump - 1 - _SETTLED, earliest), -1):
            before = self._paces(first - _SETTLED, first)
            if before.max() < _CALM * before.min():
                return first
        return max(jump - 1, earliest)

    def _settled(self, first: int) -> int | None:
        """A true edge after the jump: one interval into a stretch that has the old pace again."""
        before = float(self._paces(first - _SETTLED, first).mean())
        for last in range(first + 2, min(first + _LONGEST_BURST, self._intervals.size) + 1):
            travel = (self._times[last] - self._times[first]) / max(before, 1e-300)
            if not 0.5 < travel < max(_LONGEST_BURST, self._per_turn / 4):
                continue
            change = self._nearest_count(first, travel)[0] - (last - first)
            paces = self._paces(last, last + _SETTLED, change)
            if (np.maximum(paces, before) < _CALM * np.minimum(paces, before)).all():
                return min(last + 1, self._intervals.size)
        return None

    def _counts_between(self, first: int, last: int) -> tuple[int, float, float]:
        """The count, what is left over, and how far the paces on the two sides disagree about it."""
        took, before = self._times[last] - self._times[first], self._paces(first - _SETTLED, first).mean()
        change = self._nearest_count(first, took / before)[0] - (last - first)
        after = self._paces(last, last + _SETTLED - 1, change)
        pace = after.mean() if after.size else before
        return *self._nearest_count(first, 2 * took / (before + pace)), abs(took / before - took / pace)

    def _made_up_for(self, first: int, last: int, change: int, lag: float) -> tuple[bool, bool]:
        """A shaft that stalls at a broken tooth catches up on one side of the jump. Lost pulses do not.

        Tells whether it does, and whether by far more than it wanders on the other side.
        """
        reach = min(round(12 * lag), first, self._intervals.size - last)
        if change <= 0 or reach < 2 * _SETTLED or 24 * lag > self._per_turn:  # no tooth is that long
            return False, False
        sides = self._paces(first - reach, first)[::-1], self._paces(last, last + reach, change)
        caught_up = beyond_doubt = False
        for calm, hurried in (sides, sides[::-1]):
            pace = calm[:_SETTLED].mean()
            surplus = np.cumsum(1 - hurried / pace) - lag / 3
            wander = np.maximum.accumulate(np.abs(np.cumsum(1 - calm / pace)))
            caught_up |= bool((surplus > 0).any())
            beyond_doubt |= bool((surplus > 2 * wander + lag / 6).any())
        return caught_up, beyond_doubt
