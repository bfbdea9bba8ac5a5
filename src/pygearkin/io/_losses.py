"""Edges that a device lost on its lines, as the gaps that the analyzer understands."""

from .._analyzer import Analyzer, Side, Update
from .._encoder.events import Line
from .._rig.encoder import Encoder
from .._rig.rig import Rig

INDEX_LINES = (Line.INPUT_INDEX, Line.OUTPUT_INDEX)


def encoder_of(rig: Rig, line: Line) -> tuple[Side, Encoder]:
    return ("input", rig.input) if line < Line.OUTPUT_A else ("output", rig.output)


class Losses:
    """Collects the losses between two runs of edges, so that one overflow makes one gap."""

    def __init__(self, analyzer: Analyzer) -> None:
        self._analyzer = analyzer
        self._missed: dict[Side, int | None] = {}

    def note(self, line: Line, missed: tuple[int, int] | None) -> None:
        """`missed` is the number of falling and of rising edges, if it is known."""
        side, encoder = encoder_of(self._analyzer.rig, line)
        if line in INDEX_LINES or missed == (0, 0) or (line % 3 and encoder.channel_b is None):
            return
        before = self._missed.get(side, 0)
        # A quadrature shaft may have turned back meanwhile, so a count of edges is no position.
        if missed is None or before is None or encoder.channel_b is not None:
            self._missed[side] = None
        else:
            falling, rising = missed
            counts = {"falling": falling, "rising": rising, "both": falling + rising}
            self._missed[side] = before + counts[encoder.edge]

    def declare(self) -> list[Update]:
        missed, self._missed = self._missed, {}
        if list(missed.values()) == [None, None]:
            return [self._analyzer.gap()]
        return [self._analyzer.gap(side, count) for side, count in missed.items() if count != 0]
