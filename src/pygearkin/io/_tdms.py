"""National Instruments' TDMS, through npTDMS."""

import math
import struct
from collections import Counter
from contextlib import ExitStack
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from .._base.extras import needs_extra
from ._libraries import calling
from ._names import unit_in
from ._options import Options
from ._reader import BLOCK_SIZE
from ._series import Chunks, Series, SeriesReader, with_time_axis
from ._source import Source

_LEAD_IN = 28
_UNFINISHED = 2**64 - 1


class TdmsReader(SeriesReader):
    name = "tdms"

    @classmethod
    def recognises(cls, source: Source) -> bool:
        return source.head.startswith(b"TDSm")

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        with needs_extra("tdms", f"reading {source.name}"):
            from nptdms import TdmsFile
        self._check_segments()
        with ExitStack() as opened:
            stream = opened.enter_context(source.open())
            with calling("nptdms", source):
                groups = [
                    [(group.name, channel) for channel in group.channels() if channel.dtype.kind in "iufb"]
                    for group in TdmsFile.open(stream).groups()
                ]
                uses = Counter(channel.name for group in groups for _, channel in group)
                found = [
                    [
                        self._describe(channel, f"{name}/" if uses[channel.name] > 1 else "")
                        for name, channel in group
                    ]
                    for group in groups
                ]
            self._adopt([series for group in found for series in _timed(group, options)])
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    def _describe(self, channel: Any, prefix: str) -> Series:
        step, start = (channel.properties.get(key) for key in ("wf_increment", "wf_start_offset"))
        return Series(
            prefix + channel.name,
            len(channel),
            partial(self._read, channel),
            unit=unit_in(str(channel.properties.get("unit_string", ""))),
            sample_hz=1 / float(step) if isinstance(step, Real) and 1e-15 < float(step) < math.inf else None,
            start_s=float(start) if isinstance(start, Real) and math.isfinite(start) else 0.0,
        )

    def _read(self, channel: Any) -> Chunks:
        """In blocks of one size, whatever the size of the file's own chunks."""
        with calling("nptdms", self.source):
            chunks = channel.data_chunks()
        ended, rest = False, np.empty(0, channel.dtype)
        while not ended:
            pieces, size = [rest] * bool(rest.size), rest.size
            with calling("nptdms", self.source):
                while size < BLOCK_SIZE and not (ended := (chunk := next(chunks, None)) is None):
                    pieces.append(np.asarray(chunk[:]))
                    size += pieces[-1].size
            values = pieces[0] if len(pieces) == 1 else np.concatenate([rest[:0], *pieces])
            end = size if ended else size - size % BLOCK_SIZE
            rest = values[end:]
            for start in range(0, end, BLOCK_SIZE):
                yield values[start : start + BLOCK_SIZE]

    def _check_segments(self) -> None:
        """npTDMS says nothing of a cut that falls outside the data, so follow the chain of segments."""
        offset = 0
        with self.source.open() as stream:
            while offset < self.source.size:
                stream.seek(offset)
                lead_in = stream.read(_LEAD_IN)
                if not b"TDSm".startswith(lead_in[:4]):
                    raise self.refuse("no segment begins here. Cut the file there.", f"offset {offset}")
                end = _UNFINISHED
                if len(lead_in) == _LEAD_IN:
                    end = (
                        offset
                        + _LEAD_IN
                        + struct.unpack_from(">Q" if lead_in[4] & 0x40 else "<Q", lead_in, 12)[0]
                    )
                if end > self.source.size:
                    message = "the last segment is unfinished or cut short. What is there was read."
                    self.warn("truncated", message, f"offset {offset}")
                offset = end


def _timed(group: list[Series], options: Options) -> list[Series]:
    return group if any(series.sample_hz for series in group) else with_time_axis(group, options)
