"""A JSON document back into its dataclasses, with every value checked against its annotation."""

import math
import typing
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

from .._result.answer import UNLISTED

_T = TypeVar("_T")


def from_json(kind: type[_T], document: object) -> _T:
    """Raises ValueError, naming the key. Keys that the dataclasses lack are passed over."""
    return typing.cast(_T, _read(kind, document, "the document"))


def _read(kind: Any, value: Any, key: str) -> Any:
    arguments = typing.get_args(kind)
    if type(None) in arguments:
        return None if value is None else _read(arguments[0], value, key)
    if arguments and isinstance(value, list):
        return tuple(_read(arguments[0], item, key) for item in value)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        hints = typing.get_type_hints(kind)
        names = [entry.name for entry in fields(kind) if entry.metadata != UNLISTED]
        return kind(**{name: _read(hints[name], value.get(name, ...), name) for name in names})
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if kind is not float and type(value) is kind:
        return value
    raise ValueError(f"{key} is {'missing' if value is ... else repr(value)[:40]}")
