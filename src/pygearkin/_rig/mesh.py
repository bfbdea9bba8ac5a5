"""One stage of a train."""

from dataclasses import KW_ONLY, dataclass
from fractions import Fraction

from .._base.checks import number, positive_or_none, settle, whole
from .._base.repr import short_repr
from .._errors import RigError


@dataclass(frozen=True, repr=False)
class Mesh:
    """A pair of external gears, or any drive of known ratio: a `[[mesh]]` table of a rig file.

    Attributes:
        driver, driven: Tooth counts.
        module_mm: The normal module. Without it there are angles but no lengths.
        ratio: Driver turns per driven turn, such as "2/1", instead of tooth counts.
        pressure_angle_deg: The normal pressure angle.
        helix_angle_deg: At the reference circle; 0 for spur gears.
        driver_shift, driven_shift: Profile shift coefficients.
        face_width_mm: The common face width.
        backlash_um: The nominal backlash, as an arc on the reference circle.
    """

    driver: int | None = None
    driven: int | None = None
    module_mm: float | None = None
    _: KW_ONLY
    ratio: str | int | Fraction | None = None
    pressure_angle_deg: float = 20.0
    helix_angle_deg: float = 0.0
    driver_shift: float = 0.0
    driven_shift: float = 0.0
    face_width_mm: float | None = None
    backlash_um: float | None = None

    __repr__ = short_repr

    def __post_init__(self) -> None:
        if self.ratio is None:
            if self.driver is None or self.driven is None:
                raise RigError('a mesh needs the tooth counts driver and driven, or a ratio such as "2/1".')
            settle(self, **{key: whole(key, getattr(self, key), 1, 10_000) for key in ("driver", "driven")})
        elif (self.driver, self.driven, self.module_mm) != (None, None, None):
            raise RigError("a mesh takes either ratio, or driver, driven and module_mm. Remove one of them.")
        else:
            settle(self, ratio=str(_fraction(self.ratio)))
        settle(
            self,
            module_mm=positive_or_none("module_mm", self.module_mm),
            pressure_angle_deg=number("pressure_angle_deg", self.pressure_angle_deg, 0, 45),
            helix_angle_deg=number("helix_angle_deg", self.helix_angle_deg, -60, 60),
            driver_shift=number("driver_shift", self.driver_shift, -3, 3),
            driven_shift=number("driven_shift", self.driven_shift, -3, 3),
            face_width_mm=positive_or_none("face_width_mm", self.face_width_mm),
            backlash_um=positive_or_none("backlash_um", self.backlash_um),
        )

    @property
    def reduction(self) -> Fraction:
        """Driver turns per driven turn, exactly."""
        if self.driver is None or self.driven is None:
            return _fraction(self.ratio)
        return Fraction(self.driven, self.driver)


def _fraction(ratio: object) -> Fraction:
    advice = f'ratio must be a positive fraction of whole numbers under 2^31, such as "43/17", not {ratio!r}.'
    text = str(ratio).replace(":", "/").replace(" ", "")
    if "e" in text.lower():
        raise RigError(advice)
    try:
        fraction = Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise RigError(advice) from None
    if fraction <= 0 or max(fraction.numerator, fraction.denominator) >= 1 << 31:
        raise RigError(advice)
    return fraction
