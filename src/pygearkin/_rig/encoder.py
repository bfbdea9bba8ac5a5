"""One shaft's sensor."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from .. import _core
from .._base.checks import number, settle, whole
from .._base.repr import short_repr
from .._errors import InputError, RigError
from .calibration import Calibration

_EDGES = ("rising", "falling", "both")


@dataclass(frozen=True, repr=False)
class Encoder:
    """An encoder, a toothed wheel or a zebra tape: the `[input]` or `[output]` table of a rig file.

    Attributes:
        pulses: Lines per revolution, missing slots included.
        channel: The name of line A in a file.
        edge: Which edges of line A count. Quadrature counts all four.
        channel_b: The name of line B; it turns on x4 quadrature decoding.
        channel_index: The name of the once-a-turn index line.
        counter_bits: The width at which the timestamps wrap.
        missing: Slots, counted from 0, that give no pulse.
        joint: One interval, the butt joint of a tape, has an odd width, learned from the first turns.
        delay_s: How late this channel's edges arrive; it is taken off their times.
        calibration: The encoder's line errors, or the path of a saved table, which is read at once.
    """

    pulses: int
    _: KW_ONLY
    channel: str | None = None
    edge: Literal["rising", "falling", "both"] = "rising"
    channel_b: str | None = None
    channel_index: str | None = None
    counter_bits: int | None = None
    missing: Sequence[int] = ()
    joint: bool = False
    delay_s: float = 0.0
    calibration: Calibration | str | os.PathLike[str] | None = None

    __repr__ = short_repr

    def __post_init__(self) -> None:
        pulses = whole("pulses", self.pulses)
        edge = self.edge.lower() if isinstance(self.edge, str) else self.edge
        if edge not in _EDGES:
            raise RigError(f'edge must be "rising", "falling" or "both", not {self.edge!r}.')
        if isinstance(self.missing, str) or not hasattr(self.missing, "__iter__"):
            raise RigError(f"missing must be a list of slots such as [34, 35], not {self.missing!r}.")
        missing = tuple(sorted({whole("a slot in missing", slot) for slot in self.missing}))
        if not isinstance(self.joint, bool):
            raise RigError(f"joint must be true or false, not {self.joint!r}.")
        settle(self, pulses=pulses, edge=edge, missing=missing, delay_s=number("delay_s", self.delay_s))
        if self.counter_bits is not None:
            settle(self, counter_bits=whole("counter_bits", self.counter_bits))
        for key in ("channel", "channel_b", "channel_index"):
            name = getattr(self, key)
            if type(name) is int:
                settle(self, **{key: str(name)})
            elif name is not None and not isinstance(name, str):
                raise RigError(f'{key} must be a name in quotes, such as "A", not {name!r}.')
        if isinstance(self.calibration, str | os.PathLike):
            try:
                settle(self, calibration=Calibration.load(self.calibration))
            except InputError as error:
                raise RigError(str(error)) from error
        if not isinstance(table := self.calibration, Calibration | None):
            raise RigError(f"calibration must be a gk.Calibration or the path of one, not {table!r}.")
        _core.validate(core_encoder(self))

    @property
    def steps(self) -> int:
        """Counts per revolution: the lines times 1, 2 (both edges) or 4 (quadrature)."""
        return self.pulses * (4 if self.channel_b is not None else 2 if self.edge == "both" else 1)


def core_encoder(encoder: Encoder) -> _core.Encoder:
    table = encoder.calibration if isinstance(encoder.calibration, Calibration) else None
    return _core.Encoder(
        encoder.pulses,
        _EDGES.index(encoder.edge),
        encoder.channel_b is not None,
        64 if encoder.counter_bits is None else encoder.counter_bits,
        encoder.missing,
        encoder.joint,
        encoder.delay_s,
        [] if table is None else table.pitches.tolist(),
        table is not None and table.indexed,
    )
