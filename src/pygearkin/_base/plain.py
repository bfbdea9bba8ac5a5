"""Dataclasses to JSON's types and back, led by their annotations."""

import types
import typing
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any


def to_plain(value: Any) -> Any:
    """Signatures are left out: they are arrays, and travel beside the JSON."""
    if isinstance(value, tuple):
        return [to_plain(item) for item in value]
    if is_dataclass(value):
        return {f.name: to_plain(getattr(value, f.name)) for f in fields(value) if f.name != "signature"}
    return value


@cache
def builder(kind: Any) -> Callable[[Any], Any]:
    """A function that makes a `kind` from its plain form. What is already built passes through."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        present = builder(arguments[0])
        return lambda value: None if value is None else present(value)
    if origin is tuple:
        item = builder(arguments[0])
        return lambda values: tuple(map(item, values))
    if isinstance(kind, type) and is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        members = {entry.name: builder(hints[entry.name]) for entry in fields(kind)}
        # A document lacks the figures that were added after it was stored.
        unknown = dict.fromkeys(name for name in members if hints[name] == float | None)
        return lambda table: (
            table
            if isinstance(table, kind)
            else kind(**unknown | {key: members[key](value) for key, value in table.items()})
        )
    return float if kind is float else lambda value: value
