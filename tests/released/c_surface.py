"""The functions, constants and struct layouts that a compiled C program relies on."""

import ctypes
import re
from pathlib import Path

import pygearkin as gk


def declared():
    header = re.sub(r"/\*.*?\*/", "", Path(gk.get_include(), "gearkin.h").read_text(), flags=re.S)
    library = ctypes.CDLL(gk.get_library())
    facts = {}
    for result, name, parameters in re.findall(r"^GK_API\s+(\w+)\s+(\w+)\((.*?)\);", header, re.S | re.M):
        types = [
            " ".join(re.sub(r"(?<=[\s*])\w+$", "", each.strip()).split()) for each in parameters.split(",")
        ]
        facts[name] = f"{result}({', '.join(types)})"
        facts[f"{name} is exported"] = hasattr(library, name)
    for name, value in re.findall(r"\b(GK_\w+)(?: = | \(?)(-?[\d.]+)", header):
        if name != "GK_VERSION":
            facts[name] = float(value)
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", header, re.S):
        facts |= _layout(name, re.findall(r"(\w+)\s+(\w+);", body))
    return facts


def _layout(struct, members):
    """A struct carries its size so that it can grow at its end, and a reserved member may be put to use."""
    fields = [(name, getattr(ctypes, f"c_{kind.removesuffix('_t')}")) for kind, name in members]
    layout = type(struct, (ctypes.Structure,), {"_fields_": fields})
    return {f"{struct} size at least": ctypes.sizeof(layout)} | {
        f"{struct}.{name}": f"{kind} at {getattr(layout, name).offset}"
        for kind, name in members
        if name != "reserved"
    }
