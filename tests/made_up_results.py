"""Results built by hand, so that tests of wording and drawing know exactly what must appear."""

import math
from dataclasses import replace

import numpy as np

import pygearkin as gk
from pygearkin._result import figures

RIG = gk.Rig(gk.Encoder(2500), gk.Encoder(1024), [gk.Mesh(20, 50, 3.15)], clock_hz=80e6)
CLEAN = figures.ChannelHealth(0, 0, 0, 0, 0, 0)
BROKEN = figures.Defect(
    0, "z1", ("z1",), 7, "broken", "forward", 2.0, -0.0191, 1413.0, 0.304, 1.0, None, None
)


def nothing_known(**changes):
    """An invalid record in which everything that may be None is."""
    result = gk.Result(
        error=figures.KinematicError(*[None] * 6),
        shafts=tuple(figures.Shaft(order, False, None, None, None) for order in (2.5, 1.0)),
        meshes=(figures.MeshRipple(None, (None,), None),),
        gears=tuple(
            figures.Gear(name, shaft, teeth, False, *[None] * 12)
            for name, shaft, teeth in (("z1", 0, 20), ("z2", 1, 50))
        ),
        ghost_orders=(),
        verdict="invalid",
        edges=figures.Edges(12, 3),
        turns=0.0,
        speed=figures.Speed(None, None),
        ratio=figures.Ratio(2.5, None),
        counts=figures.Counts(6.103515625, None, None, None),
        reverse=None,
        defects=(),
        spike_count=0,
        spikes=(),
        signal=figures.Signal(CLEAN, CLEAN, ()),
        backlash_rad=None,
        backlash_variation_rad=None,
        centre_distance_offset_um=None,
        exceeded=(),
        warnings=(figures.Notice("too_short", "Record at least 3 output turns."),),
        rig=RIG,
    )
    return replace(result, **changes)


def measured(**changes):
    """A pass with every figure known, and no curves."""
    blank = nothing_known()
    known = {
        "verdict": "pass",
        "warnings": (),
        "turns": 12.0,
        "edges": figures.Edges(75000, 12288),
        "speed": figures.Speed(10.0, 4.0),
        "ratio": figures.Ratio(2.5, 2.500001),
        "counts": figures.Counts(6.103515625, 5, 7, 3.2),
        "error": figures.KinematicError(2.5e-3, 1.25e-4, 196.9, 9.84, 188.0, 7.5),
        "shafts": tuple(figures.Shaft(order, False, 4e-4, 9e-4, 2e-6) for order in (2.5, 1.0)),
        "meshes": (figures.MeshRipple(50.0, (4e-5, 1e-5, None), 2.96),),
        "gears": tuple(
            replace(gear, total_composite_um=70.9, tooth_composite_um=8.1, eccentricity_um=29.6)
            for gear in blank.gears
        ),
    }
    return replace(blank, **(known | changes))


def trace_of(error_rad, *, starts=(0,), steps=None):
    """A trace of 1024 samples a turn, 1 ms apart. `steps` is +1 or -1 for each sample."""
    steps = np.ones(error_rad.size) if steps is None else steps
    count_rad = math.tau / 6250
    angle_rad = (np.cumsum(steps) - steps[0]) * math.tau / 1024
    pulses = np.floor((angle_rad - error_rad) / count_rad).astype(np.int64)
    counts = np.delete(np.diff(pulses), np.array(starts[1:], int) - 1)
    time_s = np.arange(error_rad.size) * 1e-3
    return figures.Trace(
        time_s, angle_rad, error_rad, angle_rad - pulses * count_rad, counts, np.array(starts)
    )


def signature_of(error_rad, orders_rad=(0, 4e-4, 3e-5, 2e-6)):
    return figures.Signature(error_rad, np.full(error_rad.size, 2e-5), np.array(orders_rad))


def with_curves(**changes):
    """A pinion with a broken tooth 7 and an eccentric wheel, with every curve."""
    plain = measured()
    turn = np.arange(2000) * math.tau / 2000

    def pinion(angle_rad):
        return BROKEN.peak_rad * np.clip(1 - abs(angle_rad % math.tau - BROKEN.angle_rad) / 0.3, 0, 1)

    angle_rad = np.arange(12 * 1024) * math.tau / 1024
    curves = (pinion(turn), 4e-3 * np.sin(turn))
    gears = []
    for gear, curve in zip(plain.gears, curves, strict=True):
        radius_mm = gear.teeth * 3.15 / 2
        errors = curve.reshape(gear.teeth, -1).mean(axis=1) * plain.shafts[gear.shaft].order
        by_tooth = {"tooth_error_rad": tuple(errors), "tooth_error_um": tuple(errors * radius_mm * 1e3)}
        gears.append(replace(gear, reference_radius_mm=radius_mm, eccentricity_angle_rad=1.57, **by_tooth))
    drawn = {
        "verdict": "fail",
        "defects": (BROKEN,),
        "spike_count": 1,
        "spikes": (figures.Spike(0.130, BROKEN.peak_rad),),
        "trace": trace_of(pinion(2.5 * angle_rad) + 4e-3 * np.sin(angle_rad)),
        "shafts": tuple(
            replace(shaft, signature=signature_of(curve))
            for shaft, curve in zip(plain.shafts, curves, strict=True)
        ),
        "meshes": (replace(plain.meshes[0], signature=signature_of(4e-5 * np.sin(turn), (0, 4e-5, 1e-5))),),
        "gears": tuple(gears),
    }
    return replace(plain, **(drawn | changes))
