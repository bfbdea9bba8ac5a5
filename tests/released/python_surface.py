"""The Python names that a program may rely on."""

import dataclasses
import enum
import importlib
import inspect
import pkgutil
from collections.abc import Mapping

import pygearkin as gk


def exported():
    packages = [found.name for found in pkgutil.iter_modules(gk.__path__) if found.name[0] != "_"]
    facts = {}
    for module in gk, *(importlib.import_module(f"pygearkin.{name}") for name in packages):
        for name in module.__all__:
            facts |= _named(f"{module.__name__}.{name}", getattr(module, name))
    return facts


def reached(path, thing):
    """The members of an object and of all within it. Their classes may be private, so the path names them."""
    facts = {}
    if type(thing).__module__.startswith("pygearkin") and not isinstance(thing, enum.Enum | Exception):
        facts |= _members(path, type(thing))
        for name in dir(thing):
            if name[0] != "_" and not callable(value := getattr(thing, name)):
                facts |= {f"{path}.{name}": True} | reached(f"{path}.{name}", value)
    elif isinstance(thing, list | tuple | Mapping):
        for item in thing.values() if isinstance(thing, Mapping) else thing:
            facts |= reached(f"{path}[]", item)
    return facts


def signature(function):
    """Each parameter as [name, kind, default]; a required one has no default."""
    return [
        [
            name,
            parameter.kind.name,
            *([] if parameter.default is parameter.empty else [_shown(parameter.default)]),
        ]
        for name, parameter in inspect.signature(function).parameters.items()
        if name[0] != "_" and name != "self"
    ]


def _shown(default):
    """A default that is an object of ours is given by its class, since its repr may gain fields."""
    return type(default).__name__ if dataclasses.is_dataclass(default) else repr(default)


def _named(path, thing):
    if not inspect.isclass(thing):
        return {f"{path}()": signature(thing)} if callable(thing) else {path: True}
    bases = [
        base for base in thing.__mro__[1:] if base.__module__ == "builtins" or base.__name__ in gk.__all__
    ]
    facts = {f"{path} is a {base.__name__}": True for base in bases}
    if issubclass(thing, enum.Enum):
        return facts | {f"{path}.{member.name}": member.value for member in thing}
    if issubclass(thing, Exception):
        return facts
    return facts | {f"{path}()": signature(thing)} | _members(path, thing)


def _members(path, kind):
    facts = {}
    if dataclasses.is_dataclass(kind):
        facts[f"{path} is a dataclass"] = True
        facts |= {f"{path}.{field.name}": True for field in dataclasses.fields(kind) if field.name[0] != "_"}
    for name, member in inspect.getmembers(kind):
        if name in ("__enter__", "__iter__", "__len__", "__getitem__"):
            facts[f"{path}.{name}"] = True
        elif name[0] != "_":
            if inspect.isfunction(member) or inspect.ismethod(member):
                facts[f"{path}.{name}()"] = signature(member)
            else:
                facts[f"{path}.{name}"] = True
    return facts
