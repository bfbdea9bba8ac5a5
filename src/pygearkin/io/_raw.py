"""Bare binary numbers, as a counter's buffer is dumped to disk."""

from typing import Any

import numpy as np

from ._options import Options
from ._reader import BLOCK_SIZE
from ._series import Chunks, Series, SeriesReader
from ._source import Source, read_items

# Narrow before wide: two rising 32-bit values also make a rising 64-bit one, but not the other way round.
_TYPES = ("<u4", ">u4", "<f8", ">f8", "<i8", ">i8")
_LEAST_VALUES = 16


class RawReader(SeriesReader):
    name = "raw"

    @classmethod
    def recognises(cls, source: Source) -> bool:
        return _rising_type(source.head) is not None

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        dtype = np.dtype(options.dtype) if options.dtype else _rising_type(source.head)
        if dtype is None:
            raise self.refuse("the type of its numbers cannot be told. Give it with --dtype, such as uint32.")
        size, extra = divmod(source.size, dtype.itemsize)
        if extra:
            message = f"it ends inside a {dtype} value. The whole ones were read."
            self.warn("truncated", message, f"offset {source.size - extra}")

        def read() -> Chunks:
            with source.open() as stream:
                while (items := read_items(stream, dtype, BLOCK_SIZE)).size:
                    yield items

        self.named = False
        self._adopt([Series("1", size, read, layout=None if options.dtype else "timestamps")])


def _rising_type(head: bytes) -> np.dtype[Any] | None:
    """The type in which the bytes read as timestamps, with steps that are mostly like their neighbours."""
    for name in _TYPES:
        dtype = np.dtype(name)
        values = np.frombuffer(head, dtype, min(len(head) // dtype.itemsize, 4096))
        if values.size < _LEAST_VALUES:
            continue
        with np.errstate(all="ignore"):
            if dtype.kind == "f" and not 1e-9 < np.abs(values).max() < 1e10:
                continue
            steps = np.diff(values).astype(np.float64)  # unsigned steps come out right across a wrap
            ratios = steps[1:] / steps[:-1]
        usual = (steps[1:] > 0) & (ratios > 1 / 4) & (ratios < 4)
        if dtype.itemsize == 4:
            usual &= steps[1:] < 2**28
        if usual.mean() >= 0.8:
            return dtype
    return None
