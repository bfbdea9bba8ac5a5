"""A user's own tolerance table."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._base.checks import number, settle, whole
from .._errors import InputError, RigError
from .tolerances import Tolerances

_RANGES = ("module_min_mm", "module_max_mm", "diameter_min_mm", "diameter_max_mm")
_VALUES = ("total_composite_um", "tooth_composite_um", "cumulative_pitch_um", "single_pitch_um", "profile_um")
_COLUMNS = ("grade", *_RANGES, *_VALUES)

_Row = Mapping[str, float]


@dataclass(frozen=True, repr=False)
class Table:
    """Tolerances for one gear, by grade and size, such as those of GOST 1643-81.

    Attributes:
        name: What results and reports call the table.
        rows: Each maps `grade`, any of `module_min_mm`, `module_max_mm`, `diameter_min_mm` and
            `diameter_max_mm`, and one or more of `total_composite_um`, `tooth_composite_um`,
            `cumulative_pitch_um`, `single_pitch_um` and `profile_um` to numbers. A size at which two ranges
            meet belongs to the lower one.
    """

    name: str
    rows: Sequence[Mapping[str, float]] = field(hash=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"a table's name must be text, not {self.name!r}.")
        if not isinstance(self.rows, list | tuple) or not self.rows:
            raise InputError(f"the table {self.name} has no rows. Give a list of one or more.")
        rows = tuple(_checked(row, f"{self.name}, row {n}") for n, row in enumerate(self.rows, 1))
        settle(self, rows=rows)

    def __repr__(self) -> str:
        return f"<Table {self.name!r} of {len(self.rows)} rows>"

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Table":
        """Read a CSV file whose header names the keys of `rows`. The table takes the file's name."""
        from .._text.sheet import read_sheet

        rows = [
            _checked({column: row.number(column) for column in row.cells}, row.place)
            for row in read_sheet(path, required=("grade",), known=_COLUMNS)
        ]
        return cls(Path(path).stem, rows)

    def tolerances(self, *, module_mm: float, diameter_mm: float, grade: int) -> Tolerances:
        """What the table allows a gear of this normal module and reference diameter."""
        sizes = _sizes(module_mm, diameter_mm)
        rows = [row for row in self.rows if row["grade"] == grade and _holds(row, sizes)]
        gear = f"grade {grade}, module {module_mm:g} mm and diameter {diameter_mm:g} mm"
        if not rows:
            raise InputError(f"the table {self.name} has no row for {gear}. Add one.")
        values = {}
        for column in _VALUES:
            found = {row[column] for row in _lower_ranges([row for row in rows if column in row], sizes)}
            if len(found) > 1:
                raise InputError(
                    f"the table {self.name} gives {column} as both {min(found):g} and {max(found):g} for "
                    f"{gear}. Remove a row, or keep their ranges apart."
                )
            if found:
                values[column] = found.pop()
        return Tolerances(**values)


def grades_covering(table: Table, module_mm: float, diameter_mm: float) -> set[int]:
    sizes = _sizes(module_mm, diameter_mm)
    return {int(row["grade"]) for row in table.rows if _holds(row, sizes)}


def _sizes(module_mm: float, diameter_mm: float) -> dict[str, float]:
    sizes = {"module": module_mm, "diameter": diameter_mm}
    try:
        return {name: round(number(f"{name}_mm", size, 0), 9) for name, size in sizes.items()}
    except RigError as error:
        raise InputError(str(error)) from None


def _holds(row: _Row, sizes: Mapping[str, float]) -> bool:
    return all(
        row.get(f"{name}_min_mm", 0) <= size <= row.get(f"{name}_max_mm", math.inf)
        for name, size in sizes.items()
    )


def _lower_ranges(rows: list[_Row], sizes: Mapping[str, float]) -> list[_Row]:
    for name, size in sizes.items():
        if any(row.get(f"{name}_max_mm") == size for row in rows):
            rows = [
                row for row in rows if row.get(f"{name}_min_mm") != size or row.get(f"{name}_max_mm") == size
            ]
    return rows


def _checked(row: Any, place: str) -> dict[str, float]:
    if not isinstance(row, Mapping) or "grade" not in row or not any(name in row for name in _VALUES):
        raise InputError(f"{place}: a row needs a grade and at least one of {', '.join(_VALUES)}.")
    checked: dict[str, float] = {}
    try:
        for name, value in row.items():
            if name not in _COLUMNS:
                raise RigError(f"{name!r} is unknown. The columns are {', '.join(_COLUMNS)}.")
            if name == "grade":
                checked[name] = whole(name, value, 0, 99)
            elif not (name.endswith("_min_mm") and value == 0):
                checked[name] = number(name, value, 0)
    except RigError as error:
        raise InputError(f"{place}: {error}") from None
    for name in ("module", "diameter"):
        if checked.get(f"{name}_min_mm", 0) > checked.get(f"{name}_max_mm", math.inf):
            raise InputError(f"{place}: {name}_min_mm is above {name}_max_mm. Swap them.")
    return checked
