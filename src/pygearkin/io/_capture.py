"""One recording, in one file or several."""

import os
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, Literal

import numpy as np

from .._errors import InputError
from .._result.figures import Notice
from ._formats import open_reader
from ._merge import Stream, merge
from ._names import matches
from ._options import make_options
from ._reader import MOST_CHANNELS, Block, Edges, Gap, Reader, Ticks, Values
from ._source import Source
from ._times import PICOSECONDS_HZ, near_first_edge, rescaled

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


class Capture:
    """A recording, opened by the reader that recognises its content. Use it in a `with` statement.

    A channel is given by its name, in any letter case, or by its position in `channels`, from 0.

    Args:
        paths: One file, or several of one channel each, which may then go by their file names.
        options: The fields of `Options`.
    """

    def __init__(self, paths: Paths, **options: Any) -> None:
        files = list(paths) if isinstance(paths, Sequence) and not isinstance(paths, str) else [paths]
        if not files or not all(isinstance(file, str | os.PathLike) for file in files):
            raise InputError(f"a capture is a path or a list of paths, not {paths!r}.")
        self._options = make_options(options)
        self._readers: list[Reader] = []
        with ExitStack() as opened, np.errstate(all="ignore"):
            for file in files:
                reader = open_reader(Source(file), self._options)
                opened.callback(reader.close)
                if not 0 < len(reader.channels) <= MOST_CHANNELS:
                    count = len(reader.channels)
                    raise reader._refuse(f"it has {count} channels, and 1 to {MOST_CHANNELS} can be read.")
                self._readers.append(reader)
            self._opened = opened.pop_all()
        self._homes = [(reader, n) for reader in self._readers for n in range(len(reader.channels))]
        self._name = ", ".join(reader.source.name for reader in self._readers)
        self._channels = tuple(self._channel_name(reader, n) for reader, n in self._homes)

    def __enter__(self) -> "Capture":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Capture {self._name}: {self.file_format}, {len(self.channels)} channels>"

    def close(self) -> None:
        self._opened.close()

    @property
    def channels(self) -> tuple[str, ...]:
        return self._channels

    @property
    def file_format(self) -> str:
        return ", ".join(dict.fromkeys(reader.name for reader in self._readers))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What was wrong with the part that has been read so far."""
        return tuple(notice for reader in self._readers for notice in reader._warnings)

    @np.errstate(all="ignore")
    def clock_hz(self, channels: Sequence[str | int]) -> float:
        """Ticks per second in the `blocks` of these channels."""
        clocks = set()
        for channel in channels:
            reader, n = self._homes[self._find(channel)]
            if (clock_hz := reader.clock_hz(n)) is None:
                raise reader._refuse(reader._missing_clock(n))
            clocks.add(clock_hz)
        return clocks.pop() if len(clocks) == 1 else PICOSECONDS_HZ

    def blocks(self, channels: Sequence[str | int]) -> Generator[Block | Gap, None, None]:
        """Read some channels from the start, in step: no edge is earlier than one of a block before."""
        homes = [self._homes[self._find(channel)] for channel in channels]
        if not homes:
            return
        groups: dict[tuple[Reader, int], list[int]] = {}
        with np.errstate(all="ignore"):
            clocks = [reader.clock_hz(n) for reader, n in homes]
        for slot, (reader, _) in enumerate(homes):
            groups.setdefault((reader, slot if reader.separate or len(set(clocks)) > 1 else -1), []).append(
                slot
            )
        first_edge: list[int] = []
        with ExitStack() as reading:
            streams = []
            for (reader, _), slots in groups.items():
                items = reader.blocks([homes[slot][1] for slot in slots])
                if isinstance(items, Generator):
                    reading.callback(items.close)
                if len(set(clocks)) > 1:
                    factor = self.clock_hz(channels) / self.clock_hz([channels[slots[0]]])
                    items = rescaled(items, factor, reader.source)
                elif self._options.counter_bits and len(groups) > 1:
                    items = near_first_edge(items, self._options.counter_bits, first_edge)
                streams.append(Stream(items, slots))
            yield from merge(streams, len(homes))

    def edges(
        self, channel: str | int = 0, *, edge: Literal["rising", "falling", "both"] = "rising"
    ) -> tuple[Ticks, float]:
        """All of one channel's edges, in memory: their ticks, and the ticks per second.

        If the record has gaps, these are the edges of its longest unbroken stretch, with a warning.
        """
        if edge not in ("rising", "falling", "both"):
            raise InputError(f'edge must be "rising", "falling" or "both", not {edge!r}.')
        clock_hz = self.clock_hz([channel])
        reader, n = self._homes[self._find(channel)]
        stretches: list[list[Ticks]] = [[]]
        for item in self.blocks([channel]):
            if isinstance(item, Gap):
                stretches.append([])
                reader.warn("gap", f"{reader.channels[n]} has gaps. Only its longest stretch is used.")
            else:
                stretches[-1].append(counted(item.edges[0], edge))
        longest = max(stretches, key=lambda parts: sum(map(len, parts)))
        start = np.zeros(int(n in reader._summed), np.int64)  # the edge that opens the first interval
        return np.concatenate([start, *longest]), clock_hz

    @np.errstate(all="ignore")
    def samples(self, channel: str | int = 0) -> tuple[Values, float, float]:
        """All of an evenly sampled channel, in memory: its values, their rate, and the start in seconds."""
        reader, n = self._homes[self._find(channel)]
        parts = list(_taken(reader, n))
        clock_hz = self.clock_hz([channel])
        ticks = np.concatenate([np.empty(0, np.int64), *(part[0] for part in parts)])
        name = reader.channels[n]
        if ticks.size < 2 or ticks[-1] == ticks[0]:
            raise reader._refuse(f"{name} has fewer than two samples. Record for longer.")
        step = (int(ticks[-1]) - int(ticks[0])) / (ticks.size - 1)
        drift = np.abs(ticks - ticks[0] - step * np.arange(ticks.size))
        if drift.max() > 0.75 * step:
            raise reader._refuse(
                f"{name} is not evenly sampled near {ticks[drift.argmax()] / clock_hz:.9g} s. "
                "If only the printed times are coarse, give the rate with --sample-hz."
            )
        return np.concatenate([part[1] for part in parts]), clock_hz / step, int(ticks[0]) / clock_hz

    def _channel_name(self, reader: Reader, n: int) -> str:
        if len(self._readers) == 1 or (reader._named and len(reader.channels) == 1):
            return reader.channels[n]
        stem = reader.source.path.stem
        return stem if len(reader.channels) == 1 else f"{stem}/{reader.channels[n]}"

    def _matches(self, name: str) -> list[int]:
        stems = [reader.source.path.stem for reader, _ in self._homes] if len(self._readers) > 1 else []
        return matches(name, self.channels) or matches(name, stems)

    def _find(self, channel: str | int) -> int:
        if isinstance(channel, str):
            found = self._matches(channel)
        else:
            found = [n for n in range(len(self.channels)) if n == channel]
        if len(found) == 1:
            return found[0]
        listed = [self.channels[n] for n in found] or self.channels
        names = ", ".join(listed[:20]) + (", ..." if len(listed) > 20 else "")
        if found:
            raise InputError(f"{self._name}: {channel!r} fits several channels: {names}. Name one of them.")
        raise InputError(f"{self._name}: there is no channel {channel!r}. The channels are: {names}.")


def counted(edges: Edges, edge: str) -> Ticks:
    """The ticks of the "rising" or "falling" edges, or of "both"."""
    if edges.levels is None or edge == "both":
        return edges.ticks
    return edges.ticks.compress(edges.levels == (edge == "rising"))


def _taken(reader: Reader, n: int) -> Iterator[tuple[Ticks, Values]]:
    for ticks, (values,), _, place in reader._samples(n):
        if (unknown := np.isnan(values)).any():
            message = f"a sample of {reader.channels[n]} is unknown. Cut the record before or after it."
            raise reader._refuse(message, place(int(unknown.argmax())))
        taken = np.isfinite(values)
        yield ticks[taken], values[taken]
