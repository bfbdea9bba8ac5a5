"""The page of one part."""

import os
from datetime import datetime

from .._errors import InputError
from .._result import wording as say
from .._result.figures import Flank
from .._result.result import Result
from .._rig.figure_table import figures_of
from .._rig.wheels import cycles
from ..tolerances import grades_reached
from . import _typeset as show
from ._limit_rows import limit_rows
from ._page import picture, write_page
from ._plots import Plots, check_result, flank_plots, record_plots
from ._settings import analysis_rows, encoder_rows


def write_report(result: Result, path: str | os.PathLike[str], *, part: str | None = None) -> None:
    """Write one printable HTML page that needs no other file and no network.

    Args:
        result: With a trace (`trace=True`), the page also shows the error curve and the counts.
        path: A file that is there already is replaced, once the new one is complete.
        part: The part's name or serial number, for the heading.
    """
    check_result(result)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f'path must name a file, such as "part.html", not {path!r}.')
    flanks: list[tuple[str, Flank, dict[str, str]]] = [
        ("forward", result, _pictures(flank_plots(result, "forward")))
    ]
    if result.reverse is not None:
        flanks.append(("reverse", result.reverse, _pictures(flank_plots(result, "reverse"))))
    reasons, notes = say.split_warnings(result)
    name = "" if part is None else str(part)
    write_page(
        path,
        "part.html",
        result=result,
        part=name,
        part_in_css=_css_string(name[:80]),
        written=datetime.now().astimezone().isoformat(" ", "minutes"),
        reasons=reasons,
        notes=notes,
        limits=limit_rows(result),
        grades=grades_reached(result),
        record=_pictures(record_plots(result)),
        flanks=flanks,
        cycles=cycles(result.rig.meshes),
        shaft_columns=figures_of("shaft"),
        encoders=encoder_rows(result.rig),
        analysis=analysis_rows(result.rig),
        say=say,
        show=show,
    )


def _pictures(plots: Plots) -> dict[str, str]:
    return {name: picture(draw) for name, draw in plots.items()}


def _css_string(text: str) -> str:
    """HTML escaping means nothing in a style sheet, so every character goes by its number."""
    return "".join(f"\\{ord(character):06x}" for character in text)
