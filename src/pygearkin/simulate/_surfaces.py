"""The flanks of one gear as they were made: how far they stand above the true involute, in um."""

import math

import numpy as np

from .._base.checks import number, whole
from .._errors import InputError, RigError
from ..tolerances import Tolerances, iso1328_2013
from ._gears import Floats, finite
from ._pair import Pair
from ._teeth import Contact

# A gear is graded by its worst tooth, which takes a share of each tolerance from this range. Under 0.7 it
# would reach the next finer class in that figure, as real gears do in some of theirs.
_TOLERANCE_USED = (0.5, 1.0)
# Eccentricity may take this much of either pitch tolerance. The scatter of the teeth gets what is left.
_ECCENTRIC_SHARE = 0.7
# We have no slope tolerances. At class 5 that of the profile is 1 um under the single pitch tolerance, so
# at least this share of it. The lead is held to the profile's tolerances, which are of about its size.
_SLOPE_PER_SINGLE_PITCH = 0.8
_HALF_WAVES = np.arange(2, 9)  # a form error has one to four waves, and the shorter ones are lower
_MEASURED = np.linspace(0, 1, 65)  # where a form error is held against its tolerance


class Surfaces:
    """The flanks of one sense. `seed` belongs to the gear, so that both senses share its eccentricity.

    Attributes:
        eccentricity_um, crest_rad: The amplitude, and the gear's angle at which it is furthest ahead.
        pitch_um: How far each tooth stands out, besides the eccentricity.
    """

    def __init__(self, pair: Pair, side: int, contact: Contact, sense: int, seed: list[int]) -> None:
        gear = pair.gears[side]
        self.teeth = gear.teeth
        self._relief_um = at_least_zero("tip_relief_um", contact.tip_relief_um)
        self._relief_share = number("relief_share", contact.relief_share, 0, 1)
        self._crowning_um = at_least_zero("crowning_um", contact.crowning_um)
        scatter = at_least_zero("tooth_to_tooth", contact.tooth_to_tooth)
        allowed = _tolerances(pair, side, contact.iso_class)
        single, form = allowed.single_pitch_um or 0.0, allowed.profile_form_um or 0.0
        cumulative = allowed.cumulative_pitch_um or 0.0
        to_line = gear.base_radius / gear.reference_radius  # pitch tolerances are arcs

        random = np.random.default_rng([*seed, 0])
        step = 2 * math.sin(math.pi / gear.teeth)  # the single pitch error of a unit eccentricity
        eccentric = _ECCENTRIC_SHARE * min(cumulative / 2, single / step) * random.uniform(*_TOLERANCE_USED)
        self.eccentricity_um = eccentric * to_line
        # The two lines of action cross, so the two flanks meet the same eccentricity at different angles.
        self.crest_rad = random.uniform(0, math.tau) + sense * pair.geometry.working_angle_rad

        random = np.random.default_rng([*seed, 1 + (sense < 0)])
        left = single - eccentric * step, cumulative - 2 * eccentric
        self.pitch_um = _pitch_scatter(random, gear.teeth, *left) * to_line
        self._profile, self._lead = (
            _deviations(random, gear.teeth, scatter, _SLOPE_PER_SINGLE_PITCH * single, form) for _ in range(2)
        )

    def profile_um(self, positions: Floats) -> Floats:
        """For each tooth, at positions from root to tip. It includes the tooth's pitch error."""
        flat = positions.ravel()
        relief = self._relief_um * np.maximum(1 - (1 - flat) / self._relief_share, 0) ** 2
        heights: Floats = self._profile @ _shapes(flat) + self.pitch_um[:, None] - relief
        return heights.reshape(self.teeth, *positions.shape)

    def lead_um(self, faces: Floats) -> Floats:
        """For each tooth, at places across the face."""
        return self._lead @ _shapes(faces) - self._crowning_um * (2 * faces - 1) ** 2


def at_least_zero(name: str, value: object) -> float:
    size = finite(value, name)
    if size.ndim or size < 0:
        raise RigError(f"{name} must be a number that is 0 or more, not {value!r}.")
    return float(size)


def _tolerances(pair: Pair, side: int, iso_class: int | None) -> Tolerances:
    if iso_class is None:
        return Tolerances()
    gear, grade = pair.gears[side], whole("iso_class", iso_class, 1, 11)
    diameter = 2 * gear.reference_radius * pair.module_mm
    try:
        return iso1328_2013(module_mm=pair.module_mm, diameter_mm=diameter, grade=grade, teeth=gear.teeth)
    except InputError:
        raise RigError(
            f"ISO 1328-1:2013 has no classes for {gear.teeth} teeth of module {pair.module_mm:g} mm. "
            "Leave out iso_class, and add drawn faults such as PitchErrors."
        ) from None


def _pitch_scatter(random: np.random.Generator, teeth: int, single: float, cumulative: float) -> Floats:
    """Independent errors with no first order, which is the eccentricity's."""
    spectrum = np.fft.rfft(random.standard_normal(teeth))
    spectrum[:2] = 0
    errors = np.fft.irfft(spectrum, teeth)
    fits = min(single / np.abs(errors - np.roll(errors, 1)).max(), cumulative / np.ptp(errors))
    return errors * float(fits * random.uniform(*_TOLERANCE_USED))


def _deviations(random: np.random.Generator, teeth: int, scatter: float, slope: float, form: float) -> Floats:
    """Each tooth's weights of `_shapes`: a part that the cutter gives to all, and one of its own."""
    count = 1 + _HALF_WAVES.size
    weights = random.standard_normal(count) + scatter * random.standard_normal((teeth, count))
    weights[:, 1:] /= _HALF_WAVES
    worst_form = np.ptp(weights[:, 1:] @ _shapes(_MEASURED)[1:], axis=1).max()
    weights[:, 0] *= slope * random.uniform(*_TOLERANCE_USED) / np.abs(weights[:, 0]).max()
    weights[:, 1:] *= form * random.uniform(*_TOLERANCE_USED) / worst_form
    return weights


def _shapes(places: Floats) -> Floats:
    """A unit slope, then cosines less their least-squares lines, so that form adds nothing to slope."""
    rates = math.pi * _HALF_WAVES[:, None]
    slopes = -24 / rates**2 * (_HALF_WAVES[:, None] % 2)
    return np.vstack([places - 0.5, np.cos(rates * places) - slopes * (places - 0.5)])
