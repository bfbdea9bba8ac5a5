"""Where the classes and functions that old pickles name have moved.

A pickle names the private module that defined each of its classes. So a class or function that a release let
users pickle gets a row here when it moves or is renamed. Its old module must then be gone, or be one that
`import pygearkin` loads: the stand-in would hide one that loads later.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

# By old module: each new module, and the names that went there. A renamed one is written "Old:New".
MOVED = {
    "_calibrate": {"_encoder.calibrate": "calibrate"},
    "_calibration": {"_rig.calibration": "Calibration calibration_from_table"},
    "_encoder": {"_rig.encoder": "Encoder"},
    "_events": {"_encoder.events": "Line"},
    "_figures": {
        "_result.figures": "ChannelHealth Counts Defect Edges Exceeded Fault Flank Gear GhostOrder "
        "KinematicError MeshRipple Notice Ratio Shaft Signal Signature Spectrum Speed Spike Trace"
    },
    "_limits": {"_rig.limits": "GearLimits Limits OrderLimit"},
    "_mesh": {"_rig.mesh": "Mesh"},
    "_result": {"_result.result": "Result"},
    "_rig": {"_rig.rig": "Rig", "_rig.stand": "Detection"},
    "_torsion": {"_encoder.torsion": "Torsion torsion"},
    "tolerances._iso": {"_standards.iso": "iso1328_1995 iso1328_2013"},
    "tolerances._table": {"_standards.table": "Table"},
    "tolerances._tolerances": {"_standards.tolerances": "Tolerances"},
    "vibration._result": {"vibration._answer": "Result", "vibration._findings": "ShaftVibration Tacho"},
}


def install() -> None:
    """Make each old module answer for its names. A new one is loaded only when a pickle asks for it."""
    for old in MOVED:
        path = f"{__package__}.{old}"
        vars(sys.modules.setdefault(path, ModuleType(path)))["__getattr__"] = partial(_find, old)


def _find(old: str, name: str) -> object:
    for new, names in MOVED[old].items():
        for then, _, now in (entry.partition(":") for entry in names.split()):
            if then == name:
                return getattr(import_module(f"{__package__}.{new}"), now or then)
    raise AttributeError(f"module '{__package__}.{old}' has no attribute {name!r}")
