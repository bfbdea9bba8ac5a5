"""A vibration result as a figure."""

from typing import TYPE_CHECKING

import numpy as np

from .._result.answer import panels
from .._result.wording import number
from ._findings import Findings
from ._summary import shaft_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_result(result: Findings, reference: Findings | None = None) -> "Figure":
    averaged = [(shaft, shaft.average) for shaft in result.shafts if shaft.average is not None]
    figure, all_axes = panels(
        *(
            (
                f"{gear.gear}: max/min {number(gear.ratio)}{'' if gear.valid else ', not valid'}",
                "tooth",
                "peak",
            )
            for gear in result.gears
        ),
        *(
            (
                f"Shaft {shaft_name(shaft)}: FM4 {number(getattr(shaft.indicators, 'fm4', None))}",
                "angle, deg",
                "average",
            )
            for shaft, _ in averaged
        ),
        ("Order spectrum", "order of the input shaft", "amplitude"),
    )
    references = {gear.gear: gear for gear in reference.gears} if reference else {}
    for axes, gear in zip(all_axes, result.gears, strict=False):
        teeth = np.arange(1, gear.teeth + 1)
        axes.plot(teeth, gear.peaks, "o", markersize=4, label="peaks")
        axes.plot(teeth, gear.curve, color="C0", label="curve")
        if gear.corrected:
            axes.plot(teeth, gear.corrected, "x", color="C1", markersize=4, label="corrected")
        if gear.gear in references:
            curve = references[gear.gear].curve
            axes.axhspan(min(curve), max(curve), color="grey", alpha=0.25, label="reference")
        axes.set_ylim(bottom=0)
        axes.locator_params(axis="x", integer=True)
        axes.legend(ncols=4, fontsize="small", loc="lower right")
    for axes, (_, average) in zip(all_axes[len(result.gears) :], averaged, strict=False):
        axes.plot(np.arange(average.size) * 360 / average.size, average, linewidth=0.6)
        axes.set(xlim=(0, 360), xticks=range(0, 361, 45))

    axes = all_axes[-1]
    if result.spectrum:
        axes.plot(result.spectrum.orders, result.spectrum.amplitudes, linewidth=0.6)
    for line in result.lines:
        axes.plot(line.order, line.amplitude, ".", color="C1" if line.sources else "grey")
    reach = 1.5 * max((line.order for line in result.lines), default=result.max_order)
    for rank, line in enumerate(result.lines):
        if all(abs(line.order - taller.order) > reach / 15 for taller in result.lines[:rank]):
            axes.annotate(f" {line.order:.4g}", (line.order, line.amplitude), fontsize="small", va="top")
    axes.set_xlim(0, reach)
    return figure
