"""A rig file's text as people save it, to TOML tables."""

import os
import re
import sys
from pathlib import Path
from typing import Any

from .._errors import RigError
from .decoding import encoding_of

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_MOST_BYTES = 1 << 24  # room for two calibration tables written out in it
_SPACES = "\u00a0\u2007\u202f\u3000"
# What a line that TOML refuses may show, and the remedy.
_SLIPS = (
    (r"[\u2018-\u201f\u00ab\u00bb]", 'Replace the typographic quotes with straight ones (").'),
    (r"[\u2010-\u2015\u2212]", "Replace the dash with a plain minus sign (-)."),
    (
        rf"=\s*-?[1-9]\d{{0,2}}([ ,.'{_SPACES}]\d{{3}}){{2,}}|=\s*\d+[ '{_SPACES}]\d{{3}}",
        "Write the number without separators.",
    ),
    (r"=\s*-?[1-9]\d{0,2},\d{3}\s*$", "Write the number with a decimal point, or without the separator."),
    (r"=\s*-?\d*,\d", "Write a decimal point instead of the comma, or put a list in [brackets]."),
    (r"=\s*-?\.\d|\d\.\s*$", "Write a digit on both sides of the decimal point."),
    (r"=\s*0\d", "Remove the leading zero."),
    (r"=\s*\d+\s*[/:]\s*\d+", 'Put the ratio in quotes, such as "2/1".'),
    (r"=\s*-?[\d._]+\s*[^\W\d_eE]", "Write the number without its unit: the key names the unit."),
    (r'=\s*"[^"]*\\', "Write the path with / or in single quotes."),
    (r"(?i)=\s*(true|false|yes|no)\s*$", "Write true or false, in lower case."),
    (r"^\s*(;|//)|\s(;|//)", "Begin a comment with #."),
    (r"=\s*[^\W\d]", "Put the text in quotes."),
    (r"=\s*$", "Give it a value, or remove the line."),
    (r"^\s*\w+\s*:", "Write key = value."),
    (r"^[^=\[]*$", "Begin a title or a comment with #."),
)


def read_tables(path: str | os.PathLike[str]) -> dict[str, Any]:
    with Path(path).open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if data.startswith((b"{\\rtf", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise RigError("this is a document or an archive, not plain text. Give the rig as a TOML text file.")
    if len(data) > _MOST_BYTES:
        raise RigError("it is over 16 MiB, so it is no rig file. Check the order of the arguments.")
    text = data.decode(encoding_of(data), "replace").lstrip("\ufeff").rstrip("\x1a")
    lines = [_plain_spaces(line) for line in re.split(r"\r*\n|\r", text)]
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        raise RigError(_explain(str(error), lines)) from error
    except (RecursionError, ValueError) as error:
        raise RigError("it nests too deeply or has a number too long to be a rig file.") from error


def _plain_spaces(line: str) -> str:
    """Text pasted from a page has no-break spaces. Those in a quoted name stay."""
    start, rest = re.fullmatch(r"""([^"']*)(.*)""", line, re.DOTALL).groups()  # type: ignore[union-attr]
    return re.sub(f"[{_SPACES}]", " ", start) + rest.rstrip(_SPACES + " \t")


def _explain(complaint: str, lines: list[str]) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)", complaint)
    if place is None or int(place[1]) > len(lines):
        return f"{complaint}. Close the last quote or bracket."
    cause, line = complaint[: place.start()], lines[int(place[1]) - 1].strip()[:200]
    if re.search("overwrite|twice|redefine|immutable", cause):
        advice = "It is there twice. Remove one, or for several stages write [[mesh]] before each."
    else:
        code = line.partition("#")[0]
        advice = next((remedy for slip, remedy in _SLIPS if re.search(slip, code)), f"{cause}.")
    return f"line {place[1]}: {line[:80]!r} is not valid TOML. {advice}"
