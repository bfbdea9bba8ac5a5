"""Real teeth, and what can happen to them.

Lengths are along the line of action. A `position` runs over the part of a flank that the mating gear
touches, from 0 at its root to 1 at its tip, in even steps of roll. `face` runs from 0 to 1 across the gear.
"""

from dataclasses import KW_ONLY, dataclass

from ._faults import Flanks


@dataclass(frozen=True)
class Contact:
    """Computes the error of one stage, counted from 0, from where its flanks touch.

    Attributes:
        iso_class: Both gears get random errors within this class of ISO 1328-1:2013. None gives none.
        load_n_mm: The tooth force per face width. None is that of the stand's brake, or 0 without a stand.
        tip_relief_um: What each tip lacks. It grows as a parabola over the upper `relief_share` of the flank.
        crowning_um: What each flank lacks at both ends of the face.
        tooth_to_tooth: How much the teeth differ in profile and lead, against the error that they share.
    """

    mesh: int = 0
    _: KW_ONLY
    iso_class: int | None = None
    load_n_mm: float | None = None
    tip_relief_um: float = 0.0
    relief_share: float = 0.25
    crowning_um: float = 0.0
    tooth_to_tooth: float = 0.25


@dataclass(frozen=True)
class Damage:
    """With `onset_rad`, it is there only beyond that ideal angle of the output, as seen from angle 0."""

    gear: str
    tooth: int
    _: KW_ONLY
    onset_rad: float | None = None
    flank: Flanks = "both"


@dataclass(frozen=True)
class Nick(Damage):
    """Raised metal at one point of a flank, which the mating flank rides over."""

    height_um: float
    _: KW_ONLY
    position: float = 0.5
    face: float = 0.5
    flank: Flanks = "forward"


@dataclass(frozen=True)
class Spall(Damage):
    """A hollow with sharp edges that takes `share` of the flank's height, with its middle at `position`."""

    depth_um: float
    _: KW_ONLY
    position: float = 0.5
    share: float = 0.2
    face: tuple[float, float] = (0.0, 1.0)
    flank: Flanks = "forward"


@dataclass(frozen=True)
class ChippedTooth(Damage):
    """A tooth that has lost the upper `share` of its flank."""

    share: float = 0.5
    _: KW_ONLY
    face: tuple[float, float] = (0.0, 1.0)


@dataclass(frozen=True)
class MissingTooth(Damage):
    """A tooth that is gone. The tips of its neighbours bridge the gap."""
