"""Streams of changes in pieces, and how two of them are cut into blocks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._gears import Floats
from ._sensor import Codes


@dataclass(frozen=True)
class Changes:
    """Changes of one encoder's lines, in order of time."""

    times: Floats
    codes: Codes

    def __len__(self) -> int:
        return self.times.size

    def __getitem__(self, which: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Changes":
        return Changes(self.times[which], self.codes[which])


NOTHING = Changes(np.empty(0), np.empty(0, np.uint8))


def joined(pieces: Iterable[Changes]) -> Changes:
    filled = [piece for piece in pieces if len(piece)] or [NOTHING]
    if len(filled) == 1:
        return filled[0]
    return Changes(np.concatenate([p.times for p in filled]), np.concatenate([p.codes for p in filled]))


def in_blocks(
    first: Iterator[Changes], second: Iterator[Changes], size: int
) -> Iterator[tuple[Changes, Changes]]:
    """Pairs that cover the same time and hold `size` changes together; the last may hold fewer."""
    firsts: list[Changes] = []
    seconds: list[Changes] = []
    held = 0
    for one, other in _side_by_side(first, second):
        firsts.append(one)
        seconds.append(other)
        held += len(one) + len(other)
        if held < size:
            continue
        one, other = joined(firsts), joined(seconds)
        ranks = np.searchsorted(one.times, other.times, "right") + np.arange(len(other))
        i = j = 0
        for end in range(size, held + 1, size):
            cut = int(np.searchsorted(ranks, end))
            yield one[i : end - cut], other[j:cut]
            i, j = end - cut, cut
        firsts, seconds, held = [one[i:]], [other[j:]], held % size
    if held:
        yield joined(firsts), joined(seconds)


def _side_by_side(*streams: Iterator[Changes]) -> Iterator[list[Changes]]:
    """Reads from whichever stream is behind, and lets go of what both have passed."""
    held, reached = [NOTHING, NOTHING], [-np.inf, -np.inf]
    while min(reached) < np.inf:
        behind = int(reached[1] < reached[0])
        piece = next(streams[behind], None)
        if piece is None:
            reached[behind] = np.inf
        elif len(piece):
            held[behind], reached[behind] = joined([held[behind], piece]), piece.times[-1]
        cuts = [int(np.searchsorted(piece.times, min(reached))) for piece in held]
        yield [piece[:cut] for piece, cut in zip(held, cuts, strict=True)]
        held = [piece[cut:] for piece, cut in zip(held, cuts, strict=True)]
