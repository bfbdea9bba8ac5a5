"""The front door to the file readers, which are loaded when it is first used."""

import os
from collections.abc import Callable, Sequence
from typing import Any

from ._result.result import Result
from ._rig.rig import Rig


def analyze_file(
    paths: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    rig: Rig,
    *,
    trace: bool = False,
    progress: Callable[[float], object] | None = None,
    **options: Any,
) -> Result:
    """Measure a capture in any format that `pygearkin.io` reads, in bounded memory.

    Args:
        paths: One file, or several of one channel each.
        trace: Keep every sample for `Result.trace`.
        progress: Called now and then with the fraction that has been read.
        options: What the file does not say about itself: the fields of `pygearkin.io.Options`.
    """
    from .io._analysis import analyze_capture

    return analyze_capture(paths, rig, trace, progress, options)
