"""The core's table of figures, and the dataclass fields that are made from it."""

from collections.abc import Callable, Iterable
from dataclasses import Field, dataclass, field
from typing import Any, ClassVar, TypeVar

from .. import _core

_Class = TypeVar("_Class", bound=type)


@dataclass(frozen=True)
class Figure:
    """A row of `figures.hpp`, which describes its columns."""

    scope: str
    name: str
    unit: str
    label: str
    measure: str = ""
    upper_limit: str = ""
    lower_limit: str = ""
    symbol: str = ""
    either_sign: bool = False

    @property
    def title(self) -> str:
        return f"{self.label} {self.symbol}".strip()

    @property
    def occasional(self) -> bool:
        """It describes something that is found, so only some parts have it."""
        return self.scope in ("ghost", "defect")


FIGURES = tuple(Figure(**row) for row in _core.FIGURES)
ORDER_AMPLITUDE = Figure(**_core.ORDER_AMPLITUDE)


def figures_of(*scopes: str) -> list[Figure]:
    return [figure for scope in scopes for figure in FIGURES if figure.scope == scope]


def limit_keys(figures: Iterable[Figure]) -> dict[str, Figure]:
    return {key: figure for figure in figures for key in (figure.lower_limit, figure.upper_limit) if key}


class Figured:
    """A dataclass with fields from the table. A static checker takes the type of each from `__getattr__`."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def __getattr__(self, name: str) -> float | None:
        entry = self.__dataclass_fields__.get(name)
        if entry is None or entry.type != float | None:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return None  # it was pickled before this figure existed


def with_figures(scope: str, places: Iterable[int]) -> Callable[[_Class], _Class]:
    """Give a class, before it becomes a dataclass, a field for each figure of `scope`.

    The first ones go to these `places` among its fields, where programs may pass them by position. Later
    ones are keywords that default to None, so that adding a figure moves no argument.
    """

    def add(kind: _Class) -> _Class:
        entries = list(kind.__annotations__.items())
        names = [figure.name for figure in figures_of(scope)]
        for place in places:
            entries.insert(place, (names.pop(0), float | None))
        for name in names:
            setattr(kind, name, field(default=None, kw_only=True))
        kind.__annotations__ = dict(entries) | dict.fromkeys(names, float | None)
        return kind

    return add
