"""What a measurement concluded."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from .._base.plain import to_plain
from .._rig.rig import Rig
from .figures import (
    Counts,
    Defect,
    Edges,
    Exceeded,
    Flank,
    MeshRipple,
    Notice,
    Ratio,
    Shaft,
    Signal,
    Spectrum,
    Speed,
    Spike,
    Trace,
)

FORMAT = 1


@dataclass(frozen=True, repr=False)
class Result(Flank):
    """The verdict and all that led to it.

    `error`, `shafts`, `meshes`, `gears` and `ghost_orders` are those of the forward flank: the sense in which
    the train first turned. `reverse` holds the same for the other flank, if there was one.

    Attributes:
        turns: Output turns measured.
        defects: Of both flanks, strongest first.
        spike_count, spikes: How many live spikes there were, and the 64 tallest in order of time.
        backlash_rad, backlash_variation_rad: The mean play, and its peak-to-peak around the gears.
        centre_distance_offset_um: From the play against its nominal value; positive is too far apart.
        trace: Every sample, if it was asked for.
    """

    verdict: Literal["pass", "fail", "invalid"]
    edges: Edges
    turns: float
    speed: Speed
    ratio: Ratio
    counts: Counts
    reverse: Flank | None
    defects: tuple[Defect, ...]
    spike_count: int
    spikes: tuple[Spike, ...]
    signal: Signal
    backlash_rad: float | None
    backlash_variation_rad: float | None
    centre_distance_offset_um: float | None
    exceeded: tuple[Exceeded, ...]
    warnings: tuple[Notice, ...]
    rig: Rig
    trace: Trace | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        found = f"{len(self.defects)} defects, {len(self.exceeded)} limits exceeded"
        found += f", {len(self.warnings)} warnings"
        return f"<Result {self.verdict}: {self.turns:.1f} output turns, {found}>"

    def __str__(self) -> str:
        return self.summary()

    def summary(self) -> str:
        """A few lines for a test engineer: the verdict, then what is wrong and where."""
        from .summary import summarise

        return summarise(self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document, as the command line and the C library give it."""
        names = [entry.name for entry in fields(self) if entry.name not in ("rig", "trace")]
        return {"format": FORMAT, "verdict": self.verdict} | {
            name: to_plain(getattr(self, name)) for name in names
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Store the whole result, with its signatures, its rig and any trace. The usual suffix is `.gkr`."""
        from .store import save_result

        save_result(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """Read what `save` wrote."""
        from .store import load_result

        return load_result(path)

    def spectrum(self) -> Spectrum:
        """The order spectrum of the forward flank: every order of every shaft and mesh, each counted once."""
        lines: list[tuple[float, float, str]] = []
        seen: set[float] = set()
        cycles: dict[str, Sequence[MeshRipple | Shaft]] = {"mesh": self.meshes, "shaft": self.shafts}
        for kind, parts in cycles.items():
            for number, part in enumerate(parts):
                if part.signature is not None and part.order is not None and part.order not in seen:
                    seen.add(part.order)
                    amplitudes = enumerate(part.signature.orders_rad.tolist())
                    lines += [
                        (n * part.order, size, f"{kind} {number}") for n, size in amplitudes if n and size
                    ]
        lines.sort()
        return Spectrum(
            np.array([line[0] for line in lines], np.float64),
            np.array([line[1] for line in lines], np.float64),
            np.array([line[2] for line in lines], np.str_),
        )
