"""Pickles name private modules, and those of a release must still lead to the right class."""

import pickle
import subprocess
import sys

import pytest

import pygearkin as gk
from pygearkin import _old_names

NAMES = [
    (old, new, entry)
    for old, places in _old_names.MOVED.items()
    for new, names in places.items()
    for entry in names.split()
]


def named(module, name):
    return f"cpygearkin.{module}\n{name}\n.".encode()


def test_every_old_name_leads_to_its_definition():
    for old, new, entry in NAMES:
        then, _, now = entry.partition(":")
        found = pickle.loads(named(old, then))
        assert (found.__module__, found.__name__) == (f"pygearkin.{new}", now or then)


def test_a_renamed_class_is_found_by_its_old_name_alone(monkeypatch):
    monkeypatch.setitem(_old_names.MOVED, "_mesh", {"_rig.mesh": "Stage:Mesh"})
    assert pickle.loads(named("_mesh", "Stage")) is gk.Mesh
    with pytest.raises(AttributeError, match="Mesh"):
        pickle.loads(named("_mesh", "Mesh"))


@pytest.mark.parametrize(
    ("old", "name"), [("_rig", "Rig"), ("_mesh", "Mesh"), ("vibration._result", "Tacho")]
)
def test_a_pickle_may_be_the_first_to_import_the_package(old, name):
    program = f"import pickle; print(pickle.loads({named(old, name)!r}).__name__)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == name
