"""Formats that hold each channel as an array of binary numbers."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._names import is_interval, is_time, unit_in
from ._options import Options
from ._reader import NO_SAMPLE_RATE, Block, Edges, FullReader, Gap, Place, Samples
from ._shapes import GUESSED_INTERVALS, is_clock, is_logic, is_row_number, may_be_intervals
from ._signals import signal_blocks
from ._source import Source
from ._times import PICOSECONDS_HZ, Scale, Timeline, choose_scale, sample_ticks, to_ticks

Chunks = Generator[NDArray[Any], None, None]
_HEAD_SIZE = 1 << 14


@dataclass
class Series:
    """One array, and what the file says about it. It is cut into the same chunks as its `times`."""

    name: str
    size: int
    read: Callable[[], Chunks]
    unit: str | None = None
    layout: str | None = None
    clock_hz: float | None = None
    sample_hz: float | None = None
    start_s: float = 0.0
    times: "Series | None" = None

    @cached_property
    def head(self) -> NDArray[Any]:
        with closing(self.read()) as chunks:
            return next(chunks, np.empty(0, np.int64))[:_HEAD_SIZE].copy()


def with_time_axis(group: list[Series], options: Options) -> list[Series]:
    """If one of the arrays is the time of the others' samples, attach it to them."""
    if len(group) < 2 or options.layout not in (None, "signals"):
        return group
    axis = next((series for series in group if is_time(series.name) or series.name == "t"), group[0])
    others = [series for series in group if series is not axis]
    if any(series.size != axis.size or series.layout for series in others) or not is_clock(
        axis.head, options
    ):
        return group
    if options.layout is None and all(is_clock(series.head, options) for series in others):
        return group
    return [replace(series, times=axis, layout="signals") for series in others]


class SeriesReader(FullReader):
    """A subclass finds the arrays, and passes them to `_adopt`."""

    separate = True

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self._series: list[Series] = []

    def _adopt(self, series: list[Series]) -> None:
        self._series = series
        self.channels = [entry.name for entry in series]

    def clock_hz(self, channel: int) -> float | None:
        series = self._series[channel]
        if self._layout(series) != "signals":
            return self._scale(series).clock_hz
        if series.times is None:
            return PICOSECONDS_HZ if self._sample_hz(series) else None
        scale = self._scale(series.times)
        return PICOSECONDS_HZ if scale.counted and scale.clock_hz else scale.clock_hz

    def blocks(self, channels: Sequence[int]) -> Iterator[Block | Gap]:
        (channel,) = channels
        series = self._series[channel]
        layout = self._layout(series)
        if layout == "signals":
            yield from signal_blocks(self, channels, lambda: self.samples(channel))
            return
        self.remarks[channel] = layout
        scale = self._scale(series)
        timeline = Timeline(self.source, scale, self.options, trusting=self.trusting)
        if layout == "intervals":
            self.summed.add(channel)
        else:
            self._check_precision(series)
        follow = timeline.intervals if layout == "intervals" else timeline.timestamps
        for numbers, done, place in _placed(series):
            yield Block([Edges(follow(to_ticks(numbers, scale, self.source, place), place))], done)

    def samples(self, channel: int) -> Generator[Samples, None, None]:
        series = self._series[channel]
        if self._layout(series) != "signals":
            message = f"{series.name} holds times, not samples. If that is wrong, give --layout signals."
            raise self.refuse(message)
        if series.times is None:
            count = 0
            for values, done, place in _placed(series):
                numbers = np.arange(count, count := count + values.size)
                ticks = sample_ticks(numbers, self._sample_hz(series), series.start_s, self.source)
                yield Samples(ticks, [np.ascontiguousarray(values, np.float64)], done, place)
            return
        scale = self._scale(series.times)
        self._check_precision(series.times)
        timeline = Timeline(self.source, scale, self.options)
        origin = None
        for (values, done, place), times in zip(_placed(series), series.times.read(), strict=False):
            size = min(values.size, times.size)
            ticks = timeline.ordered(to_ticks(times[:size], scale, self.source, place), place)
            if scale.counted and size:  # an interpolated edge needs a finer clock than the samples'
                if origin is None:
                    origin = int(ticks[0]) if abs(int(ticks[0])) > 1e6 * (scale.clock_hz or 1e6) else 0
                ticks = sample_ticks(ticks - origin, scale.clock_hz, 0, self.source)
            yield Samples(ticks, [np.ascontiguousarray(values[:size], np.float64)], done, place)

    def missing_clock(self, channel: int) -> str:
        series = self._series[channel]
        sampled = self._layout(series) == "signals" and series.times is None
        return NO_SAMPLE_RATE if sampled else super().missing_clock(channel)

    def _layout(self, series: Series) -> str:
        if self.options.layout == "events":
            raise self.refuse("only text tables have the layout events. Leave out --layout.")
        if layout := self.options.layout or series.layout:
            return layout
        head = series.head
        if is_interval(series.name):
            series.layout = "intervals"
        elif is_clock(head, self.options) and not (is_row_number(head) and self._sample_hz(series)):
            series.layout = "timestamps"
        elif series.unit and may_be_intervals(head):
            series.layout = "intervals"
        elif self._sample_hz(series) or series.times or (is_logic(head) and head.size > 1):
            series.layout = "signals"
        elif may_be_intervals(head):
            series.layout = "intervals"
            self.warn("assumed", GUESSED_INTERVALS, series.name)
        else:  # a signal goes down about as often as up; times in disorder do not
            falls = np.count_nonzero(head[1:] < head[:-1])
            series.layout = "signals" if falls > max(2, head.size / 1000) else "timestamps"
        return series.layout

    def _sample_hz(self, series: Series) -> float | None:
        return self.options.sample_hz or series.sample_hz

    def _scale(self, series: Series) -> Scale:
        if series.clock_hz and series.head.dtype.kind in "iu" and not self.options.time_unit:
            return Scale(0, series.clock_hz, True)
        return choose_scale(series.unit or unit_in(series.name), series.head, self.options, self.source)

    def _check_precision(self, times: Series) -> None:
        head = times.head
        if head.dtype.kind == "f" and head.dtype.itemsize < 8:
            message = f"{head.dtype} is too coarse for times. Record float64 seconds or integer ticks."
            raise self.refuse(message, times.name)
        if head.dtype.kind == "f" and head.size > 1 and np.isfinite(head[:2]).all():
            start, step = abs(float(head[0])), abs(float(head[1]) - float(head[0]))
            if start > 1e6 and start * 2.0**-52 > step / 10_000:
                message = "floats this large have lost their fine digits. Record integer ticks."
                self.warn("coarse_time", message, times.name)


def _placed(series: Series) -> Iterator[tuple[NDArray[Any], float, Place]]:
    count = 0
    for chunk in series.read():

        def place(n: int, start: int = count) -> str:
            return f"{series.name}[{start + n}]"

        count += chunk.size
        yield chunk, count / max(series.size, count, 1), place
