"""What one grade allows one gear."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tolerances:
    """One gear's tolerances at one grade. None is what the standard or table does not give.

    Attributes:
        total_composite_um, tooth_composite_um: Fi' and fi' (FisT and the upper fisT).
        cumulative_pitch_um, single_pitch_um: Fp and fpt.
        profile_um, profile_form_um: The total profile tolerance Fa, and its form part ffa.
        runout_um: Fr.
    """

    total_composite_um: float | None = None
    tooth_composite_um: float | None = None
    cumulative_pitch_um: float | None = None
    single_pitch_um: float | None = None
    profile_um: float | None = None
    profile_form_um: float | None = None
    runout_um: float | None = None
