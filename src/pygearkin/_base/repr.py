"""A short repr for dataclasses with many defaults."""

from dataclasses import MISSING, fields
from typing import Any


def changed_fields(instance: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    changed = {}
    for field in fields(instance):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if default is MISSING or getattr(instance, field.name) != default:
            changed[field.name] = getattr(instance, field.name)
    return changed


def short_repr(instance: Any) -> str:
    arguments = ", ".join(f"{name}={value!r}" for name, value in changed_fields(instance).items())
    return f"{type(instance).__name__}({arguments})"
