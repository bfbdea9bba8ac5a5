"""What damage does to the advance that one pair of teeth asks of the driven gear."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .._base.checks import number, whole
from .._errors import RigError
from ._gears import Floats, Gear, finite
from ._pair import APART_UM, Pair
from ._surfaces import Surfaces
from ._teeth import ChippedTooth, Damage, Nick, Spall

Advances = NDArray[np.float32]


class DamagedTooth:
    """Pairs are numbered from angle 0 on: pair n is made of tooth n of each gear, counted round from 0."""

    def __init__(self, damage: Damage, gear: Gear, side: int, pair: Pair, made: list[Surfaces]) -> None:
        self.gear, self.teeth = gear, gear.tooth_count()
        self.tooth = whole("tooth", damage.tooth, 1, self.teeth)
        self.has_onset = damage.onset_rad is not None
        onset_rad = 0.0 if damage.onset_rad is None else number("onset_rad", damage.onset_rad)
        self._onset = onset_rad / math.tau * gear.order * self.teeth - 0.5  # as the number of a pair
        self._onward = -1 if onset_rad < 0 else 1
        self._mate_teeth = made[1 - side].teeth

        self.kind: Literal["bump", "pit", "broken"] = "pit"
        self._depth_um, self._height_um = APART_UM, 0.0
        if isinstance(damage, Nick):
            self.kind, self._height_um = "bump", number("height_um", damage.height_um, 0)
            corners = [_place("position", damage.position)]
            self._slices = np.abs(pair.faces - _place("face", damage.face)).argmin(0, keepdims=True)
            lost = (math.inf, math.inf)
        elif isinstance(damage, Spall):
            self._depth_um = number("depth_um", damage.depth_um, 0)
            middle, half = _place("position", damage.position), number("share", damage.share, 0, 1) / 2
            lost, self._slices = (middle - half, middle + half), _slices(pair, damage.face)
            corners = [edge for edge in lost if 0 <= edge <= 1]
        elif isinstance(damage, ChippedTooth):
            corners = [1 - number("share", damage.share, 0, 1)]
            lost, self._slices = (corners[0], math.inf), _slices(pair, damage.face)
        else:
            self.kind, corners = "broken", []
            lost, self._slices = (-math.inf, math.inf), np.arange(pair.faces.size)
        self._lost = (lost[0] < pair.positions[side]) & (pair.positions[side] < lost[1])

        # What the edges that are left, or the nick's top, ask of each mating tooth, without the lead.
        self._corners_um = np.full((self._mate_teeth, *pair.gap_um.shape), -APART_UM)
        for position in corners:
            gap, faced = pair.corner(side, position)
            own = made[side].profile_um(np.array([position]))[self.tooth - 1]
            self._corners_um = np.maximum(self._corners_um, own + made[1 - side].profile_um(faced) - gap)

    def meets(self, pairs: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which of these pairs it is part of."""
        meets: NDArray[np.bool_] = pairs % self.teeth == self.tooth - 1
        return meets & (self._onward * (pairs - self._onset) >= 0) if self.has_onset else meets

    def meetings(self, most: int) -> list[int]:
        """Its first pairs from the onset on, each with another mating tooth."""
        turn = self._onward * math.ceil(self._onward * (self._onset - self.tooth + 1) / self.teeth)
        mates = self._mate_teeth // math.gcd(self.teeth, self._mate_teeth)
        return [self.tooth - 1 + self.teeth * (turn + self._onward * n) for n in range(min(mates, most))]

    def mark(self, advances: Advances, pair: int, lead_um: Advances) -> None:
        """Changes one pair's advances, which are by slice, pitch and step."""
        sound = advances[self._slices]
        corners = self._corners_um[pair % self._mate_teeth] + lead_um[self._slices, None, None]
        if self.kind == "bump":
            advances[self._slices] = np.maximum(sound, corners + self._height_um)
        else:
            hollow = np.clip(corners, sound - self._depth_um, sound)
            advances[self._slices] = np.where(self._lost, hollow, sound)


def _place(name: str, value: object) -> float:
    place = finite(value, name)
    if place.ndim or not 0 <= place <= 1:
        raise RigError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(place)


def _slices(pair: Pair, face: object) -> NDArray[np.intp]:
    """Those whose middles lie in a range, and at least the nearest."""
    ends: Floats = finite(face, "face")
    if ends.size != 2 or not 0 <= ends[0] < ends[1] <= 1:
        raise RigError(f"face must be two rising numbers from 0 to 1, not {face!r}.")
    distances = np.abs(pair.faces - ends.mean())
    return np.flatnonzero(distances <= max(np.ptp(ends) / 2, distances.min()))
