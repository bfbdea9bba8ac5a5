"""The values that a result holds for a row of the table of figures."""

from collections.abc import Sequence

from .._rig.figure_table import Figure
from .._rig.wheels import wheels
from .figures import Flank
from .findings import Findings
from .marks import marks_on


def flanks(result: Findings) -> list[Flank]:
    return [result] if result.reverse is None else [result, result.reverse]


def readings(result: Findings, figure: Figure, gear: str | None = None) -> list[float]:
    """Those that are known, on both flanks. `gear` narrows the figures of gears and of defects."""
    if gear and (figure.scope, figure.name) == ("defect", "height_um"):  # it differs between candidates
        own = next(wheel for wheel in wheels(result.rig) if wheel.name == gear)
        return [mark.height_um for mark in marks_on(own, result.defects) if mark.height_um is not None]
    both = flanks(result)
    owners: dict[str, Sequence[object]] = {
        "record": [result],
        "defect": [each for each in result.defects if gear in (None, each.gear, *each.candidates)],
        "train": [flank.error for flank in both],
        "shaft": [each for flank in both for each in flank.shafts],
        "mesh": [each for flank in both for each in flank.meshes],
        "ghost": [each for flank in both for each in flank.ghost_orders],
        "gear": [each for flank in both for each in flank.gears if gear in (None, each.gear)],
    }
    return [value for owner in owners[figure.scope] if (value := getattr(owner, figure.name)) is not None]
