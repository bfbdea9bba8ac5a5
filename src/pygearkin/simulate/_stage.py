"""The error of one stage from the contact of its teeth: the thin-slice model, with a spring for each slice.

Each slice of each pair near the line of action asks for an advance of the driven gear: the metal that both
flanks have above the involute, less their gap. The gear settles where the springs together bear the load.
"""

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._errors import RigError
from ._damage import Advances, DamagedTooth
from ._gears import Floats, Gear
from ._pair import APART_UM, Pair
from ._surfaces import Surfaces
from ._teeth import Contact, Damage
from ._truth import TrueDefect

STIFFNESS_N_MM_UM = 14.0  # of one pair of solid steel teeth, per face width: the usual c' of ISO 6336-1
_SETTLED_UM = 0.01  # Newton's last step: under what any encoder resolves
_TABLE_PITCHES = 48  # solved at once: their springs fit a processor's cache
_KEPT_TABLES = 256  # bounds the memory of a long run, at 6 MB
_MEETINGS = 16  # the height that shows is a mean over at most this many mating teeth


class Stage:
    """One flank of a mesh. Travel is in pitches in that flank's own sense, so it rises as the flank drives.

    A pair is in the middle of its path of contact when the gears are in the middle of its pitch.
    """

    def __init__(
        self, pair: Pair, gears: list[Gear], contact: Contact, load_n_mm: float, sense: int, seed: list[int]
    ) -> None:
        self._pair, self._gears, self._sense = pair, gears, sense
        self._made = [Surfaces(pair, side, contact, sense, [*seed, side]) for side in (0, 1)]
        driver, driven = (made.profile_um(at) for made, at in zip(self._made, pair.positions, strict=True))
        self._profiles = [(driver - pair.gap_um).astype(np.float32), driven.astype(np.float32)]
        self._leads = [made.lead_um(pair.faces).astype(np.float32) for made in self._made]
        self._load_um = load_n_mm * pair.faces.size / STIFFNESS_N_MM_UM  # if one slice bore it all
        self._reach = pair.pitches // 2 + int(pair.leads.max()) // pair.steps + 2  # of a pair, in pitches
        self._pitches_per_turn = gears[0].order * self._made[0].teeth
        self._rad_per_um = float(gears[0].at_output(1.0, None))
        self._damaged: list[DamagedTooth] = []
        self._table = lru_cache(_KEPT_TABLES)(self._tabulate)

    def add(self, damage: Damage, gear: Gear) -> None:
        self._damaged.append(DamagedTooth(damage, gear, self._gears.index(gear), self._pair, self._made))

    def error_rad(self, turns: Floats) -> Floats:
        """At the output, for the angle of the driver in turns of the output."""
        size = _TABLE_PITCHES * self._pair.steps
        steps = turns * (self._sense * self._pitches_per_turn * self._pair.steps)
        before = np.floor(steps)
        at = before.astype(np.int64)
        numbers = at // size
        starts = np.flatnonzero(np.append(at.size > 0, numbers[1:] != numbers[:-1]))
        needed, rows = np.unique(numbers[starts], return_inverse=True)
        tables = np.array([self._table(n) for n in needed.tolist()], np.float64).ravel()
        at += np.repeat(rows * (size + 1) - numbers[starts] * size, np.diff(starts, append=at.size))
        low = tables[at]
        error: Floats = (low + (tables[at + 1] - low) * (steps - before)) * (self._sense * self._rad_per_um)
        return error

    def first_orders(self) -> list[tuple[int, complex]]:
        """Each gear's shaft, and the phasor of its eccentricity at the output."""
        return [
            (gear.shaft, cmath.rect(made.eccentricity_um * self._rad_per_um, -made.crest_rad))
            for gear, made in zip(self._gears, self._made, strict=True)
        ]

    def defects(self) -> list[TrueDefect]:
        return [self._shown(tooth) for tooth in self._damaged]

    def _tabulate(self, number: int) -> Advances:
        first = number * _TABLE_PITCHES
        advance = self._advance_um(first, _TABLE_PITCHES, self._damaged)
        travel = np.arange(advance.size, dtype=np.float32) / self._pair.steps
        # An eccentricity moves all pairs on the line of action alike, so it simply adds.
        for made in self._made:
            angles = (first % made.teeth + travel) * (self._sense * math.tau / made.teeth)
            advance += self._sense * made.eccentricity_um * np.cos(angles - made.crest_rad)
        return advance

    def _shown(self, tooth: DamagedTooth) -> TrueDefect:
        """The peak of the mean difference between the errors with and without this damage."""
        others = [other for other in self._damaged if other is not tooth and other.gear == tooth.gear]
        meetings, span = tooth.meetings(_MEETINGS), 2 * self._reach + 1
        firsts = [self._in_order_of_travel(pair) - self._reach for pair in meetings]
        marked, sound = (
            np.mean([self._advance_um(first, span, damaged) for first in firsts], axis=0)
            for damaged in ([*others, tooth], others)
        )
        heights = (marked - sound) * (1 if tooth.kind == "bump" else -1)
        height = max(float(heights.max()), 0.0)
        # Damage that does not show at all is placed in the middle of its tooth.
        peak = int(heights.argmax()) / self._pair.steps if height > _SETTLED_UM else span / 2
        turns = self._sense * (firsts[0] + peak) / self._pitches_per_turn
        peak_rad = height * self._rad_per_um
        return TrueDefect(
            shaft=tooth.gear.shaft,
            gear=tooth.gear.name,
            tooth=tooth.tooth,
            kind=tooth.kind,
            angle_rad=math.tau * (turns * tooth.gear.order % 1),
            peak_rad=peak_rad if tooth.kind == "bump" else -peak_rad,
            height_um=height,
            thickness_fraction=peak_rad * self._pitches_per_turn / math.pi,
            onset_rad=math.tau * turns if tooth.has_onset else None,
        )

    def _in_order_of_travel(self, pair: int) -> int:
        return pair if self._sense > 0 else -1 - pair

    def _advance_um(self, first: int, pitches: int, damaged: Sequence[DamagedTooth]) -> Advances:
        """At every step of some pitches of travel, and at their end."""
        shape, reach = self._pair, self._reach
        pairs = self._in_order_of_travel(first) + self._sense * np.arange(-reach, pitches + reach + 1)
        one, other = (pairs % made.teeth for made in self._made)
        profiles = (self._profiles[0][one] + self._profiles[1][other]).transpose(1, 0, 2)
        leads = (self._leads[0][one] + self._leads[1][other]).T
        asked = np.add(profiles, leads[:, None, :, None], order="C")  # by slice, pitch, pair and step
        # Nicks come first, since metal that is lost takes them with it.
        for tooth in sorted(damaged, key=lambda tooth: tooth.kind != "bump"):
            for n in np.flatnonzero(tooth.meets(pairs)):
                tooth.mark(asked[:, :, n], int(pairs[n]), leads[:, n])
        # Each pair takes over a pitch of the passage from the one before it, so a row is one spring.
        rows, length = asked.reshape(*asked.shape[:2], -1), pitches * shape.steps + 1
        start = (2 * reach + shape.pitches - 1) * shape.steps // 2
        springs = [
            rows[n, pitch, start + self._sense * lead - pitch * shape.steps :][:length]
            for n, lead in enumerate(shape.leads.tolist())
            for pitch in range(shape.pitches)
        ]
        return _settled(np.array(springs), self._load_um)


def _settled(springs: Advances, load_um: float) -> Advances:
    """The level below which the springs' compressions sum to the load.

    The sum is convex in the level, so Newton's method rises to it, and is exact once no more springs let go.
    """
    level: Advances = springs.max(axis=0)
    if level.min() < -APART_UM / 2:
        raise RigError("so much of the teeth is lost that the gears fall out of mesh. Damage fewer of them.")
    level -= load_um
    raised = np.empty_like(springs)
    for _ in range(len(springs) if load_um else 0):
        bearing = (springs > level).view(np.uint8).sum(axis=0, dtype=np.min_scalar_type(len(springs)))
        pressed = np.maximum(springs, level, out=raised).sum(axis=0) - len(springs) * level
        step = (pressed - load_um) / np.maximum(bearing, 1)
        level += step
        if step.max() < _SETTLED_UM:
            break
    return level
