"""The stored pickles of a release, each beside the public values that it held."""

import dataclasses
import hashlib
import json
import pickle
import zipfile
from collections.abc import Mapping

import numpy as np

import pygearkin as gk
from released import specimens
from released.archives import FIXTURES, write_archive


def values(thing, path=""):
    """Every public value in an object, by its path. An array is given by a digest."""
    if dataclasses.is_dataclass(thing):
        parts = {f.name: getattr(thing, f.name) for f in dataclasses.fields(thing) if f.name[0] != "_"}
    elif isinstance(thing, Mapping):
        parts = thing
    elif isinstance(thing, list | tuple):
        parts = dict(enumerate(thing)) | {"length": len(thing)}
    elif isinstance(thing, np.ndarray):
        return {path: hashlib.sha256(repr(thing.tolist()).encode()).hexdigest()[:16]}
    elif isinstance(thing, Exception):
        return {path: str(thing)}
    else:
        return {path: thing} if isinstance(thing, str | int | float | None) else {}
    return {
        key: value for name, part in parts.items() for key, value in values(part, f"{path}/{name}").items()
    }


def stored():
    """{"release/name": (name, pickle, values)}"""
    found = {}
    for path in sorted(FIXTURES.glob("pickles-*.zip")):
        with zipfile.ZipFile(path) as archive:
            for name, then in json.loads(archive.read("values.json")).items():
                found[f"{path.stem}/{name}"] = name, archive.read(f"{name}.pickle"), then
    return found


def record(folder):
    members, then = {}, {}
    for name, thing in (specimens.described(folder) | specimens.returned(folder)).items():
        if name == "io.Capture":
            continue  # an open file is not for keeping
        try:
            members[f"{name}.pickle"] = pickle.dumps(thing, protocol=4)
        except (TypeError, AttributeError, pickle.PicklingError) as error:
            print(f"{name} does not pickle: {error}")
        else:
            then[name] = values(thing)
    write_archive(f"pickles-{gk.__version__}.zip", members | {"values.json": json.dumps(then)})
