"""The true width of each interval of a turn, from an encoder's description and its own edges."""

from dataclasses import replace

import numpy as np

from .. import _core
from .._errors import InputError
from .._result.figures import Notice
from .._rig.calibration import Calibration
from .._rig.encoder import Encoder, core_encoder
from .edge_times import Floats, mean_widths

_JUMP = np.log(1.4)  # a lost pulse doubles an interval, and an extra one leaves at most half of it
PULSE_ADVICE = "Look for bounce or noise on the line, and check the encoder's pulses, edge and missing."


def counts_per_turn(encoder: Encoder) -> int:
    return encoder.steps // encoder.pulses * (encoder.pulses - len(encoder.missing))


def coarse_widths(encoder: Encoder, times: Floats) -> tuple[Floats, slice]:
    """The pattern in which the intervals repeat, and the edges that show it.

    Those are the two runs of intervals that are most alike, and so free of faults.
    """
    table, per_line = encoder.calibration, encoder.steps // encoder.pulses
    uneven = (
        isinstance(table, Calibration)
        and np.ptp(np.log(table.pitches).reshape(-1, per_line), axis=0).max() > 0.15
    )
    period = counts_per_turn(encoder) if encoder.missing or encoder.joint or uneven else per_line
    span = period * -(-8 // period)
    runs = np.diff(times)[: (times.size - 1) // span * span].reshape(-1, span)
    change = np.abs(np.diff(np.log(np.maximum(runs, 1e-300)), axis=0)).max(axis=1)
    lengths = runs.sum(axis=1)
    odd = ~runs.all(axis=1) | (lengths > 2 * np.median(lengths)) | (2 * lengths < np.median(lengths))
    change[odd[1:]] = np.inf
    if change[n := int(change.argmin())] > _JUMP:
        raise InputError(
            f"no stretch of the edges is even enough to tell good pulses from bad. {PULSE_ADVICE}"
        )
    widths = runs[n : n + 2].reshape(-1, period).mean(axis=0)
    return widths / widths.mean(), slice(n * span, (n + 2) * span + 1)


def line_widths(encoder: Encoder, times: Floats) -> tuple[Floats, tuple[Notice, ...]]:
    """The widths from the first edge on, with a mean of 1. `times` has one edge for each count."""
    per_turn = counts_per_turn(encoder)
    seen = mean_widths(_core.measure_widths(times, per_turn), np.arange(times.size - 1) % per_turn)
    plain = _core.lay_out_widths(core_encoder(replace(encoder, calibration=None)), seen)
    if encoder.missing and np.abs(_steps(seen / plain)).max() > _JUMP:
        raise InputError(
            f"the edges do not show the gaps of missing = {list(encoder.missing)} in "
            f"{encoder.pulses} slots. Check both, and the sense of rotation."
        )
    if encoder.calibration is None:
        return plain / plain.mean(), ()
    table = _core.lay_out_widths(core_encoder(Encoder(per_turn, calibration=encoder.calibration)), seen)
    if table.size and np.linalg.norm(_steps(seen / table)) <= np.linalg.norm(_steps(seen / plain)):
        return table, ()
    message = (
        "The calibration's pattern is not found in these edges, so it was not applied. It may belong to "
        "another encoder or the other sense of rotation, or be too faint for this clock."
    )
    return plain / plain.mean(), (Notice("calibration_unaligned", message),)


def _steps(widths: Floats) -> Floats:
    """From one interval to the next, which line errors change far more than vibration does."""
    return np.diff(np.log(widths), append=np.log(widths[0]))
