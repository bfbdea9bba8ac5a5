"""The core's conclusion to a Result."""

import json
from typing import Any

from .. import _core
from .._base.plain import builder
from .._rig.rig import Rig
from .figures import Signature, Trace
from .result import Result


def result_from_core(conclusion: "_core.Conclusion", rig: Rig) -> Result:
    text, forward, reverse, trace = conclusion
    document = json.loads(text)
    del document["format"]
    _attach(document, forward)
    if document["reverse"] is not None:
        _attach(document["reverse"], reverse)
    result: Result = builder(Result)(document | {"rig": rig, "trace": trace and Trace(*trace)})
    return result


def _attach(flank: dict[str, Any], signatures: "list[_core.Curves]") -> None:
    for cycle, curves in zip(flank["shafts"] + flank["meshes"], signatures, strict=True):
        cycle["signature"] = Signature(*curves) if curves[0].size else None
