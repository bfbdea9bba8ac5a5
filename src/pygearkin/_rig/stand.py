"""What a rig holds, below the file that it is read from."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction

from .._base.checks import number, positive_or_none, settle
from .._base.repr import short_repr
from .._errors import RigError
from .encoder import Encoder
from .limits import Limits
from .mesh import Mesh


@dataclass(frozen=True, kw_only=True, repr=False)
class Detection:
    """How spikes and defects are told from the rest: the `[detection]` table of a rig file.

    Attributes:
        spike_threshold_rad: A fixed threshold for live spikes, instead of one that follows the noise.
        min_height_um: Lower features are never called defects.
        broken_fraction: A lag of this fraction of the tooth thickness or more is a broken tooth.
        long_wave_pitches: The length of the moving average that gives the long wave.
    """

    spike_threshold_rad: float | None = None
    min_height_um: float = 2.0
    broken_fraction: float = 0.2
    long_wave_pitches: float = 3.0

    __repr__ = short_repr

    def __post_init__(self) -> None:
        settle(
            self,
            spike_threshold_rad=positive_or_none("spike_threshold_rad", self.spike_threshold_rad),
            min_height_um=number("min_height_um", self.min_height_um, 0),
            broken_fraction=number("broken_fraction", self.broken_fraction, 0, 2),
            long_wave_pitches=number("long_wave_pitches", self.long_wave_pitches, 0, 100),
        )


@dataclass(frozen=True, repr=False)
class Stand:
    """The fields of a `Rig`, which describes them."""

    input: Encoder
    output: Encoder
    meshes: Sequence[Mesh] = ()
    _: KW_ONLY
    clock_hz: float | None = None
    limits: Limits = field(default_factory=Limits)
    detection: Detection = field(default_factory=Detection)

    __repr__ = short_repr

    def __post_init__(self) -> None:
        for key, kind in (
            ("input", Encoder),
            ("output", Encoder),
            ("limits", Limits),
            ("detection", Detection),
        ):
            if not isinstance(getattr(self, key), kind):
                raise RigError(f"{key} must be a gk.{kind.__name__}, not {getattr(self, key)!r}.")
        if not isinstance(self.meshes, Sequence) or not all(isinstance(mesh, Mesh) for mesh in self.meshes):
            raise RigError(f"meshes must be a list of gk.Mesh, not {self.meshes!r}.")
        settle(self, meshes=tuple(self.meshes), clock_hz=positive_or_none("clock_hz", self.clock_hz))

    @property
    def reduction(self) -> Fraction:
        """Input turns per output turn, exactly."""
        return math.prod((mesh.reduction for mesh in self.meshes), start=Fraction(1))
