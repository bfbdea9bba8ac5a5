"""Rows as a CSV file that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .._base.atomic import write_atomically
from ._row import LEADING_COLUMNS, Row

# A spreadsheet runs a cell that begins with one of these signs, quoted or not. Set to a language that
# parts cells at semicolons, it also begins a cell inside our text.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_as_text(row.get(column)) for column in columns] for row in rows)
    content = text.getvalue()
    # Without the mark, Excel reads names in the local code page.
    write_atomically(path, content.encode("ascii" if content.isascii() else "utf-8-sig", "backslashreplace"))


def is_table(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return ",".join(LEADING_COLUMNS).encode() in file.read(80)
    except OSError:
        return False


def _as_text(cell: object) -> object:
    return _FORMULA.sub(r"\1'", cell.replace("\0", "")) if isinstance(cell, str) else cell
