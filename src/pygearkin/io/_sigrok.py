"""sigrok session files (.sr), as PulseView saves them."""

import configparser
import io
import re
import zipfile
from collections.abc import Generator, Iterator, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ._options import Options
from ._reader import MOST_CHANNELS, NO_SAMPLE_RATE, Block, Edges, FullReader, Gap, Samples
from ._signals import signal_blocks
from ._source import Source, checked_members, member_names, open_archive, read_items
from ._times import PICOSECONDS_HZ, sample_ticks

# An idle logic analyser's samples pack as well as deflate can: 1032 to 1.
_MOST_EXPANSION = 1100
_BYTES_AT_A_TIME = 1 << 20


def rate_in(text: str) -> float | None:
    """The rate in "1.5 MHz". sigrok takes the prefix in either case, so "2 mHz" is megahertz too."""
    match = re.fullmatch(r"(\d{1,20}(?:\.\d{0,20})?)\s*([kmgtpe]?)(?:hz)?", text.strip().lower(), re.ASCII)
    if match is None:
        return None
    return float(f"{match[1]}e{3 * ' kmgtpe'.index(match[2] or ' ')}") or None


class SigrokReader(FullReader):
    name = "sigrok"

    @classmethod
    def recognises(cls, source: Source) -> bool:
        return {"version", "metadata"} <= set(member_names(source))

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source, options)
        self._members = checked_members(source, _MOST_EXPANSION)
        device = self._device()
        self._capture_file = device.get("capturefile")
        self._sample_hz = options.sample_hz or rate_in(device.get("samplerate", ""))
        if self._sample_hz is None and options.clock_hz:
            self._sample_hz = options.clock_hz
            self.warn("assumed", f"it gives no sample rate, so clock_hz = {options.clock_hz:g} was taken.")
        size = device.get("unitsize", "")
        self._unit_size = int(size) if re.fullmatch("[0-9]{1,9}", size) else 0
        if self._capture_file and not 0 < self._unit_size <= MOST_CHANNELS // 8:
            raise self.refuse(f"unitsize must be from 1 to {MOST_CHANNELS // 8}. Save the session again.")
        keys = (re.fullmatch(r"(probe|analog)([1-9][0-9]{0,8})", key) for key in device)
        found = sorted((key[1] == "analog", int(key[2]), device[key[0]]) for key in keys if key)
        found = [
            (analogue, number, name)
            for analogue, number, name in found
            if analogue or (self._capture_file and number <= 8 * self._unit_size)
        ]
        self._probes = [(analogue, number) for analogue, number, _ in found]
        self.channels = [name for _, _, name in found]
        self.separate = any(analogue for analogue, _ in self._probes)

    def clock_hz(self, channel: int) -> float | None:
        return PICOSECONDS_HZ if self._probes[channel][0] and self._sample_hz else self._sample_hz

    def blocks(self, channels: Sequence[int]) -> Iterator[Block | Gap]:
        if self._probes[channels[0]][0]:
            yield from signal_blocks(self, channels, lambda: self.samples(channels[0]))
            return
        self.remarks |= dict.fromkeys(channels, "levels")
        bits = [divmod(self._probes[channel][1] - 1, 8) for channel in channels]
        last, count = None, 0
        for words, done in self._chunks(str(self._capture_file), np.dtype(f"V{self._unit_size}")):
            samples = words.view(np.uint8).reshape(-1, self._unit_size)
            last = samples[0] if last is None else last
            changes = {}
            for byte in {byte for byte, _ in bits}:
                column = np.concatenate([last[byte : byte + 1], samples[:, byte]])
                at = np.flatnonzero(column[1:] != column[:-1])
                changes[byte] = at.astype(np.int64) + count, column[at + 1], column[at + 1] ^ column[at]
            edges = []
            for byte, bit in bits:
                ticks, after, flipped = changes[byte]
                mine = flipped & (1 << bit) != 0
                edges.append(Edges(ticks[mine], after[mine] >> bit & 1))
            last, count = samples[-1], count + len(samples)
            yield Block(edges, done, count - 1)

    def samples(self, channel: int) -> Generator[Samples, None, None]:
        analogue, number = self._probes[channel]
        if not analogue:
            raise self.refuse(f"{self.channels[channel]} is a logic channel. Choose an analogue one.")
        count = 0
        for volts, done in self._chunks(f"analog-1-{number}", np.dtype("<f4")):

            def place(n: int, start: int = count) -> str:
                return f"sample {start + n}"

            ticks = sample_ticks(
                np.arange(count, count := count + volts.size), self._sample_hz, 0, self.source
            )
            yield Samples(ticks, [volts.astype(np.float64)], done, place)

    def missing_clock(self, channel: int) -> str:
        return NO_SAMPLE_RATE

    def _device(self) -> dict[str, str]:
        if not {"version", "metadata"} <= set(self._members):
            raise self.refuse("it lacks the metadata of a sigrok session. Save it again.")
        with open_archive(self.source) as archive:
            with archive.open(self._members["version"]) as member:
                version = member.read(16).strip().decode("latin-1")
            with archive.open(self._members["metadata"]) as member:
                text = member.read(1 << 20).decode("utf-8", "replace")
        if version not in ("1", "2"):
            raise self.refuse(f"session version {version!r} is not read. Export it as VCD.")
        metadata = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
        try:
            metadata.read_string("\n".join(line.strip()[:1000] for line in text.splitlines()))
            return dict(metadata["device 1"])
        except (configparser.Error, KeyError) as error:
            raise self.refuse("its metadata is damaged. Save the session again.") from error

    def _chunks(self, stem: str, dtype: np.dtype[Any]) -> Iterator[tuple[NDArray[Any], float]]:
        chunks: list[zipfile.ZipInfo] = [self._members[stem]] if stem in self._members else []
        if not chunks:
            while (name := f"{stem}-{len(chunks) + 1}") in self._members:
                chunks.append(self._members[name])
            if not chunks or sum(other.startswith(f"{stem}-") for other in self._members) > len(chunks):
                self.warn("truncated", f"{name} is missing. The samples before it were read.")
        total, size = sum(chunk.file_size for chunk in chunks), 0
        with open_archive(self.source) as archive:
            for chunk in chunks:
                with archive.open(chunk) as member:
                    stream = cast(io.BufferedIOBase, member)
                    while (items := read_items(stream, dtype, _BYTES_AT_A_TIME // dtype.itemsize)).size:
                        size += items.nbytes
                        yield items, size / total
                if chunk.file_size % dtype.itemsize:
                    self.warn("truncated", f"{chunk.filename} ends inside a sample. Nothing later was read.")
                    return
