"""What a vibration record showed."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from .._base.atomic import write_atomically
from .._errors import InputError
from .._result.answer import FORMAT, UNLISTED, Answer
from .._result.figures import Notice
from ._arrays import Floats
from ._indicators import Indicators
from ._smoothness import Smoothness
from ._spectrum import MeshLines, OrderLine, OrderSpectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Tacho:
    """The tachometer's edges as received, and the stretch of them that was used.

    Attributes:
        lost, extra: Pulses put back and taken out.
        start_s, end_s: The stretch, on the tachometer's clock. Angles count from its first edge.
        min_hz, max_hz: The input shaft's speed over its slowest and its fastest turn.
        unevenness: The largest pitch deviation that was learned and corrected, as a fraction of the pitch.
    """

    edges: int
    lost: int
    extra: int
    start_s: float
    end_s: float
    min_hz: float
    max_hz: float
    unevenness: float | None


@dataclass(frozen=True)
class ShaftVibration:
    """What repeats with one shaft. The last three are None if it made too few turns.

    Attributes:
        ghost_fraction: The share of the turn that another shaft's impacts explain. It is left out of FM4,
            M6A, M8A and NA4.
        average: The synchronous average, less its mean, at equal steps from angle 0. It is not stored.
    """

    shaft: int
    gears: tuple[str, ...]
    speed_hz: float
    turns: float
    indicators: Indicators | None
    ghost_fraction: float | None
    average: Floats | None = field(default=None, repr=False, compare=False, metadata=UNLISTED)


@dataclass(frozen=True, repr=False)
class Result(Answer):
    """The figures of one record. Levels are in the unit of the signal, and orders are of the input shaft.

    Attributes:
        train: The tooth counts, such as "16:48, 24:40".
        max_order: The highest order that the averages and the spectrum hold in full.
        rms, crest_factor, kurtosis: Of the whole signal, less its mean.
        gears: The smoothness of every gear that has 5 teeth or more and made enough turns.
        lines: The strongest peaks of the spectrum.
        spectrum: It is not stored.
    """

    train: str
    max_order: float
    tacho: Tacho
    rms: float
    crest_factor: float
    kurtosis: float
    shafts: tuple[ShaftVibration, ...]
    gears: tuple[Smoothness, ...]
    meshes: tuple[MeshLines, ...]
    lines: tuple[OrderLine, ...]
    warnings: tuple[Notice, ...]
    spectrum: OrderSpectrum | None = field(default=None, compare=False, metadata=UNLISTED)

    def __repr__(self) -> str:
        return f"<vibration.Result of {self.train}: {self.shafts[0].turns:.1f} input turns>"

    def summary(self) -> str:
        from ._summary import summarise

        return summarise(self)

    def plot(self) -> "Figure":
        from ._plots import plot_result

        return plot_result(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON document, to serve later as a reference or as an earlier record."""
        write_atomically(path, json.dumps(self.to_dict(), indent=2, allow_nan=False) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """Read what `save` wrote, or what `pygearkin vibration --json` printed."""
        from ._stored import from_json

        name = os.fspath(path)
        try:
            document = json.loads(Path(path).read_bytes())
            version = document["format"]
            if version in (FORMAT, str(FORMAT)):
                return from_json(cls, document)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}.") from error
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
            raise InputError(
                f"{name} is not a stored vibration result, or is damaged ({error}). "
                "Give a file that vibration.Result.save or pygearkin vibration --json wrote."
            ) from error
        raise InputError(
            f"{name} has format {version!r}, and this version reads {FORMAT}. Upgrade pygearkin."
        )
