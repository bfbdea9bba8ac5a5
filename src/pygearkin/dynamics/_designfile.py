"""The design file: keys at the top hold for both designs, and [old] and [new] give what differs."""

from typing import Any

from .._errors import GearkinError, InputError
from .._rig.mesh import Mesh
from .._text.tables import as_table, build
from .._text.toml import read_tables
from ._design import Design

FORMAT = 1


def load_designs(path: str, mesh: Mesh | None) -> tuple[Design, Design]:
    """`mesh` serves a design for which the file gives none."""
    try:
        both = as_table(read_tables(path), "the file")
        if (version := both.pop("format", FORMAT)) not in (FORMAT, str(FORMAT)):
            raise InputError(f"format {version!r} is not one that this version reads. Upgrade pygearkin.")
        if "old" not in both or "new" not in both:
            raise InputError("the tables [old] and [new] are needed, one for each design. Add them.")
        old, new = both.pop("old"), both.pop("new")
        return _design(both, old, "[old]", mesh), _design(both, new, "[new]", mesh)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error
    except GearkinError as error:
        raise InputError(f"{path}: {error}") from error


def _design(both: dict[str, Any], table: object, where: str, mesh: Mesh | None) -> Design:
    own = as_table(table, where)
    gears = as_table(both.get("mesh", {}), "[mesh]") | as_table(own.get("mesh", {}), f"the mesh of {where}")
    if gears:
        mesh = build(Mesh, gears, f"the mesh of {where}")
    elif mesh is None:
        raise InputError(f"{where} has no mesh. Add a [mesh] table, or give --rig.")
    try:
        return build(Design, both | own | {"mesh": mesh}, where)
    except InputError as error:
        raise InputError(f"{where}: {error}") from error
