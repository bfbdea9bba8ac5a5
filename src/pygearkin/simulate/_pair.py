"""Where one pair of perfect teeth touches as it goes through the mesh, and the gap that it has to close.

Lengths are in um. A roll is a flank's radius of curvature. Side 0 is the driver and side 1 the driven gear.
"""

import math

import numpy as np

from .._errors import RigError
from .._rig.contact_path import root_rolls
from .._rig.involute import pair_geometry
from .._rig.mesh import Mesh
from ._gears import Floats

APART_UM = 1e6  # the gap of teeth that cannot touch: more than any tooth, and still exact in float32
# Steps of a pitch: finer than any encoder resolves. A helical pair's slices smooth its error, so half serve.
_SPUR_STEPS, _HELICAL_STEPS = 128, 64
# A spur pair needs slices only for its lead. A helical pair's lie at most a tenth of a pitch apart.
_LEAST_SLICES, _SLICES_PER_OVERLAP = 5, 10


class Pair:
    """Arrays over the passage have a row of `steps` for each pitch of it.

    Attributes:
        faces: The middle of each slice, from 0 to 1 across the face.
        leads: By how many steps each slice is ahead of the middle one, in the forward sense.
        gap_um: It is 0 on the path of contact. Beyond its ends a tip corner faces the mating flank.
        positions: For each side, where it is touched, from 0 at the root to 1 at the tip.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.geometry = geometry = pair_geometry(mesh)
        if mesh.module_mm is None or geometry.overlap_ratio is None:
            raise RigError("its mesh needs module_mm, and face_width_mm too if it is helical. Give them.")
        self.module_mm, module = mesh.module_mm, 1000 * mesh.module_mm
        self.gears = geometry.driver, geometry.driven
        self._line = geometry.line_of_action * module
        self._bases = [gear.base_radius * module for gear in self.gears]
        self._tips = [gear.tip_roll * module for gear in self.gears]
        self._roots = [roll * module for roll in root_rolls(geometry)]

        self.steps = _HELICAL_STEPS if geometry.overlap_ratio else _SPUR_STEPS
        slices = max(_LEAST_SLICES, math.ceil(_SLICES_PER_OVERLAP * geometry.overlap_ratio) | 1)
        self.faces: Floats = (np.arange(slices) + 0.5) / slices
        self.leads = np.rint((self.faces - 0.5) * geometry.overlap_ratio * self.steps).astype(np.int64)
        # One pitch more than the path of contact lets a tip corner reach across a missing tooth.
        self.pitches = math.ceil(geometry.transverse_ratio) + 1
        travel = np.arange(self.pitches * self.steps).reshape(self.pitches, -1) / self.steps
        base_pitch = math.tau * self._bases[0] / geometry.driver.teeth
        self._rolls = (self._roots[0] + self._tips[0]) / 2 + (travel - self.pitches / 2) * base_pitch

        along = (self._rolls - self._roots[0]) / (self._tips[0] - self._roots[0])
        self.gap_um: Floats = np.zeros_like(along)
        self.positions: list[Floats] = [np.clip(along, 0, 1), np.clip(1 - along, 0, 1)]
        for side, beyond in enumerate((along > 1, along < 0)):
            gap, mate = self.corner(side, 1.0)
            self.gap_um[beyond], self.positions[1 - side][beyond] = gap[beyond], mate[beyond]

    def corner(self, side: int, position: float) -> tuple[Floats, Floats]:
        """The gap between one point of a flank and the mating involute, and the position that it faces."""
        base, mate_base = self._bases[side], self._bases[1 - side]
        mate_root, mate_tip = self._roots[1 - side], self._tips[1 - side]
        roll = self._roots[side] + position * (self._tips[side] - self._roots[side])
        rolls = self._rolls.ravel()
        own = self._line - rolls if side else rolls
        turned = (own - roll) / base
        # The point as seen from the mating gear's centre, along the line of action and across it.
        along = self._line - roll * np.cos(turned) - base * np.sin(turned)
        across = mate_base + base - base * np.cos(turned) + roll * np.sin(turned)
        faced = np.sqrt(np.maximum(along**2 + across**2 - mate_base**2, 0))
        mate = faced + mate_base * (np.arctan2(along, across) - np.arctan(faced / mate_base))
        gap = mate - (self._line - own)
        if side:  # the passage is counted by the driver, which is further on by the gap
            driver = np.maximum.accumulate(mate)
            gap, faced = np.interp(rolls, driver, gap, APART_UM, APART_UM), np.interp(rolls, driver, faced)
        gap[faced > mate_tip] = APART_UM
        positions = np.clip((faced - mate_root) / (mate_tip - mate_root), 0, 1)
        return gap.reshape(self._rolls.shape), positions.reshape(self._rolls.shape)
