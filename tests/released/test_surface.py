"""A program written against any release keeps working."""

import json

import pytest

from released import python_surface, surface
from released.archives import FIXTURES

RELEASES = {path.stem: json.loads(path.read_text()) for path in FIXTURES.glob("surface-*.json")}


@pytest.mark.parametrize("part", surface.PARTS)
def test_nothing_released_is_gone_or_changed(part, folder, described, returned):
    assert RELEASES
    now = surface.facts(part, folder, described | returned)
    found = [f"{name}: {each}" for name, then in RELEASES.items() for each in surface.breaks(then[part], now)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, True),
        (lambda a=0, b=1, e=5, *, d=3, f=6, c=2: 0, True),
        (lambda a, b=1, c=2, d=3: 0, True),
        (lambda a, e=5, b=1, *, c=2, d=3: 0, False),
        (lambda a, *, b=1, c=2, d=3: 0, False),
        (lambda a, /, b=1, *, c=2, d=3: 0, False),
        (lambda a, b=2, *, c=2, d=3: 0, False),
        (lambda a, b, *, c=2, d=3: 0, False),
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d=3, e: 0, False),
    ],
)
def test_which_signatures_are_compatible(later, compatible):
    then = {"f()": python_surface.signature(lambda a, b=1, *, c=2, d=3: 0)}
    assert (not surface.breaks(then, {"f()": python_surface.signature(later)})) == compatible


def test_facts_may_be_added_and_structs_may_grow():
    then = {"GK_OK": 0, "gk_mesh size at least": 64}
    assert not surface.breaks(then, {"GK_OK": 0, "GK_NEW": 1, "gk_mesh size at least": 72})
    assert len(surface.breaks(then, {"GK_OK": 1, "gk_mesh size at least": 56})) == 2
    assert len(surface.breaks(then, {})) == 2
