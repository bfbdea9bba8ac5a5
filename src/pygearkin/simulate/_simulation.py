"""A rig, its faults and its motion."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.checks import number, whole
from .._encoder.events import Line
from .._errors import RigError
from .._rig.rig import Rig
from ._channel import Channel
from ._contact_flank import ContactFlank, TrainFault
from ._gears import Floats, finite
from ._glitches import Gap, Glitch, Side, check_side
from ._motion import Motion
from ._sensor import Sensor
from ._stand import Stand, StandRun
from ._stream import Changes, in_blocks, joined
from ._train import Flank
from ._truth import TrueGap, Truth

Times = NDArray[Any]  # int64 ticks, or float64 seconds when the rig has no clock_hz
Events = tuple[Times, NDArray[np.uint8], NDArray[np.uint8]]
FlankName = Literal["forward", "reverse"]
_PERFECT = Sensor()


class Simulation:
    """A run of a rig. Times are int64 ticks if it has `clock_hz`, and float64 seconds if not.

    Every shaft is at angle 0 together. There its tooth 1 begins, and its encoder has line 0 and the index.

    Args:
        turns: Turns of the output shaft; negative is in reverse. A list makes legs with a stop between them.
        rpm: The speed of the input shaft, or its first and last speed.
        faults: What is wrong with the gears and the signals.
        input, output: How the encoders differ from the rig's description.
        stand: The inertia and the brake. Without it the output follows the flanks at any speed.
        speed_ripple: The speed swings by this fraction either way, at `speed_ripple_hz`.
        pause_s: The length of each stop.
        dither_rad: How far the input shaft rocks, peak to peak, during a stop.
        start_rad: The ideal angle of the output at the start.
        start_s: What the clock reads at the start.
        seed: Fixes everything that is random.
    """

    _parted: Mapping[str, float] = MappingProxyType({})  # by flank; an old pickle has no stand

    def __init__(
        self,
        rig: Rig,
        *,
        turns: float | Sequence[float] = 8,
        rpm: float | tuple[float, float] = 1500,
        faults: Sequence[TrainFault | Glitch | Gap] = (),
        input: Sensor = _PERFECT,
        output: Sensor = _PERFECT,
        stand: Stand | None = None,
        speed_ripple: float = 0.0,
        speed_ripple_hz: float = 7.3,
        pause_s: float = 0.1,
        dither_rad: float = 0.0,
        start_rad: float = 0.0,
        start_s: float = 0.01,
        seed: int = 0,
    ) -> None:
        if not isinstance(rig, Rig):
            raise RigError(f"rig must be a gk.Rig, not {type(rig).__name__}.")
        if not isinstance(faults, Sequence) or not all(
            isinstance(f, TrainFault | Glitch | Gap) for f in faults
        ):
            raise RigError(f'faults must be a list such as [simulate.Runout("z2", 20)], not {faults!r}.')
        if not isinstance(stand, Stand | None):
            raise RigError(f"stand must be a simulate.Stand, not {stand!r}.")
        legs, rpms = np.atleast_1d(finite(turns, "turns")), np.atleast_1d(finite(rpm, "rpm"))
        if (np.abs(legs) < 1e-6).any():
            raise RigError(f"turns must not be 0, but is {turns!r}. A list of legs stops between them.")
        if rpms.size > 2 or rpms.min() < 0 or rpms.max() == 0:
            raise RigError(f"rpm must be a positive speed, or a first and a last, not {rpm!r}.")
        seed, reduction = whole("seed", seed, 0, (1 << 64) - 1), float(rig.reduction)
        motion = Motion(
            start=number("start_rad", start_rad) / math.tau,
            legs=tuple(legs.tolist()),
            speeds=(float(rpms[0]) / 60 / reduction, float(rpms[-1]) / 60 / reduction),
            reduction=reduction,
            pause_s=number("pause_s", pause_s, 0),
            dither=number("dither_rad", dither_rad, 1e-9) / math.tau / reduction if dither_rad else 0.0,
            ripple=number("speed_ripple", speed_ripple, 0, 0.6) if speed_ripple else 0.0,
            ripple_hz=number("speed_ripple_hz", speed_ripple_hz, 0),
        )
        self._rig, self._start_s = rig, number("start_s", start_s)
        gear_faults = [fault for fault in faults if not isinstance(fault, Glitch | Gap)]
        self._flanks = {sense: ContactFlank(rig, gear_faults, sense, seed, stand) for sense in (1, -1)}
        self._mounting_rad = float(self._flanks[1].error_rad(np.zeros(1))[0])
        run = None if stand is None else StandRun(rig, stand, motion, self._flanks)
        self._parted = {"forward" if legs[0] > 0 else "reverse": run.parted} if run else {}
        input_law = run.input_turns if run else reduction
        output_law = run.output_turns if run else self._output_turns
        self._input = Channel("input", rig.input, input, motion, input_law, faults, seed)
        self._output = Channel("output", rig.output, output, motion, output_law, faults, seed)

    @property
    def rig(self) -> Rig:
        return self._rig

    def __repr__(self) -> str:
        return f"<Simulation of {self._rig!r}>"

    def edges(self) -> tuple[Times, Times]:
        """The whole record for `gk.analyze`: the times of the counted edges of the input and the output."""
        self._refuse_quadrature()
        return self._stamps(joined(self._input.counts()), joined(self._output.counts()))

    def blocks(self, size: int = 65_536) -> Iterator[tuple[Times, Times]]:
        """The same edges for `Analyzer.push`, `size` of both channels together at a time."""
        self._refuse_quadrature()
        pairs = in_blocks(self._input.counts(), self._output.counts(), whole("size", size, 1, 1 << 62))
        return (self._stamps(*pair) for pair in pairs)

    def events(self) -> Events:
        """The whole record for `Analyzer.push_events`: the time, `gk.Line` and new level of every change."""
        return self._merged(joined(self._input.changes()), joined(self._output.changes()))

    def event_blocks(self, size: int = 65_536) -> Iterator[Events]:
        """The same events, `size` at a time."""
        pairs = in_blocks(self._input.changes(), self._output.changes(), whole("size", size, 1, 1 << 62))
        return (self._merged(*pair) for pair in pairs)

    def truth(self, flank: FlankName = "forward") -> Truth:
        """The first orders, defects and backlash that the faults amount to."""
        return replace(self._flank(flank).truth(), parted=self._parted.get(flank, 0.0))

    def error_rad(self, angle_rad: ArrayLike, flank: FlankName = "forward") -> Floats:
        """The error at ideal angles of the output, positive ahead in the forward sense on either flank."""
        angles = np.asarray(angle_rad, np.float64)
        return self._flank(flank).error_rad(angles.ravel() / math.tau).reshape(angles.shape)

    def pitches(self, channel: Side) -> Floats:
        """The true width of each interval between an encoder's counts from angle 0 on, with a mean of 1."""
        check_side(channel)
        return (self._input if channel == "input" else self._output).pitches()

    def gaps(self) -> tuple[TrueGap, ...]:
        """What a caller would declare with `Analyzer.gap`, in order of time."""
        return tuple(sorted(self._input.gaps() + self._output.gaps(), key=lambda gap: gap.time_s))

    def _flank(self, name: FlankName) -> Flank:
        if name not in ("forward", "reverse"):
            raise RigError(f'flank must be "forward" or "reverse", not {name!r}.')
        return self._flanks[1 if name == "forward" else -1]

    def _output_turns(self, sense: int, ideal: Floats) -> Floats:
        return ideal + (self._flanks[sense].error_rad(ideal) - self._mounting_rad) / math.tau

    def _refuse_quadrature(self) -> None:
        if self._rig.input.channel_b is not None or self._rig.output.channel_b is not None:
            raise RigError("edges alone cannot carry quadrature. Use events() or event_blocks().")

    def _stamps(self, first: Changes, second: Changes) -> tuple[Times, Times]:
        clock = self._start_s, self._rig.clock_hz
        return self._input.stamps(first.times, *clock), self._output.stamps(second.times, *clock)

    def _merged(self, first: Changes, second: Changes) -> Events:
        order = np.argsort(np.concatenate([first.times, second.times]), kind="stable")
        codes = np.concatenate([first.codes, second.codes + np.uint8(2 * Line.OUTPUT_A)])[order]
        return np.concatenate(self._stamps(first, second))[order], codes // 2, codes % 2
