"""Where two flanks first and last touch."""

from .._errors import RigError
from .involute import PairGeometry


def root_rolls(pair: PairGeometry) -> tuple[float, float]:
    """The radii of curvature, in modules, at which the mating tip meets the driver and the driven gear."""
    rolls = pair.line_of_action - pair.driven.tip_roll, pair.line_of_action - pair.driver.tip_roll
    teeth = f"{pair.driver.teeth}:{pair.driven.teeth}"
    for role, gear, roll in zip(("driver", "driven"), (pair.driver, pair.driven), rolls, strict=True):
        if gear.tip_thickness <= 0:
            raise RigError(
                f"the {role} gear of {teeth} has no tip thickness: its flanks cross below the tip circle. "
                f"Lower {role}_shift."
            )
        if roll <= 0:
            raise RigError(
                f"the teeth of {teeth} interfere: the mating tip passes the {role} gear's base circle. "
                f"Raise {role}_shift to about {gear.least_shift + 0.005:.2f} or more."
            )
    ratio = pair.contact_ratio
    if pair.transverse_ratio <= 0 or (ratio is not None and ratio < 1):
        raise RigError(
            f"the contact ratio of {teeth} is {min(pair.transverse_ratio, ratio or 1):.2f}, so one tooth "
            "lets go before the next takes hold. Lower the shifts or the pressure angle."
        )
    return rolls
