"""One of each object that users make or get back, through the public names alone."""

from dataclasses import replace
from functools import cache

import numpy as np

import pygearkin as gk
from pygearkin import dynamics, io, production, simulate, tolerances, vibration, wear
from released import streams

TABLE = """\
grade,module_min_mm,module_max_mm,diameter_min_mm,diameter_max_mm,total_composite_um,single_pitch_um,profile_um
7,1,6.3,0,125,60,12,11
8,1,6.3,0,125,85,17,15
"""
PAIR = gk.Mesh(13, 21, 2.0, driver_shift=0.3, face_width_mm=12, backlash_um=60)
SHOP_RIG = gk.Rig(
    gk.Encoder(200),
    gk.Encoder(384),
    [PAIR],
    clock_hz=1e7,
    limits=gk.Limits(standard="ISO 1328-1:1995", grade=9, peak_to_peak_rad=0.01),
)
SHAKER_RIG = gk.Rig(gk.Encoder(60), gk.Encoder(1), [gk.Mesh(20, 31, 3.0)])
SAMPLE_HZ = 6400
GRADES = [5, 6, 7, 8] * 3
PICKLED_CASE = streams.CASES["wrapped"]


def shaking():
    """A shock from every tooth, swelling once a turn, and the tachometer's edges."""
    time_s = np.arange(2 * SAMPLE_HZ) / SAMPLE_HZ
    turns = 6 * time_s
    signal = (1 + 0.3 * np.cos(2 * np.pi * turns)) * np.exp(-50 * (20 * turns % 1 - 0.5) ** 2)
    return signal + 0.02 * np.sin(0.7 * np.arange(signal.size) ** 2), np.arange(12 * 60) / 360


def shop_edges(number):
    faults = [
        simulate.Runout("z2", 5 + number % 5),
        simulate.MeshRipple(0, 2 ** (GRADES[number] / 2 - 2)),
        simulate.PitchErrors("z1", 0.3),
    ]
    return simulate.Simulation(SHOP_RIG, turns=4, faults=faults, seed=number).edges()


@cache
def shop_results():
    return [gk.analyze(SHOP_RIG, *shop_edges(number)) for number in range(len(GRADES))]


@cache
def reversing_result(play_rad=4e-3):
    """Every list of this result has something in it."""
    limits = gk.Limits(
        defect_height_um=20, orders=[gk.OrderLimit(shaft=1, first=30, last=40, amplitude_rad=1e-5)]
    )
    encoders = gk.Encoder(100, channel_b="in B"), gk.Encoder(128, channel_b="out B")
    rig = gk.Rig(*encoders, [PAIR], clock_hz=1e7, limits=limits)
    faults = [
        simulate.Runout("z2", 15),
        simulate.Bump("z1", 5, 40),
        simulate.GhostOrder("z2", 34, 3),
        simulate.MeshRipple(0, 2),
        simulate.Backlash(play_rad),
    ]
    analyzer = gk.Analyzer(rig, trace=True)
    analyzer.push_events(*simulate.Simulation(rig, turns=[4, -4], faults=faults).events())
    analyzer.gap()
    return analyzer.finish()


def history():
    return [(100 * n, reversing_result(play)) for n, play in enumerate([4e-3, 4.3e-3, 4.5e-3])]


def described(folder):
    """What users write down themselves. Each is equal to the same thing from any other release."""
    (folder / "works.csv").write_text(TABLE)
    table = tolerances.Table.load(folder / "works.csv")
    calibration = gk.Calibration(1 + np.tile([1, -1], 100) / 64, indexed=True, uncertainty_rad=1e-6)
    limits = gk.Limits(
        peak_to_peak_rad=0.01,
        defect_height_um=25,
        backlash_max_rad=0.02,
        gears={"z2": gk.GearLimits(eccentricity_um=10, single_pitch_um=9)},
        orders=[gk.OrderLimit(shaft=1, first=1, last=3, amplitude_rad=5e-4)],
        table=table,
        grade=8,
    )
    rig = gk.Rig(
        gk.Encoder(200, channel="A", channel_index="Z", counter_bits=32, calibration=calibration),
        gk.Encoder(192, edge="both", delay_s=1e-6),
        [replace(PAIR, helix_angle_deg=10, driver_shift=0.2)],
        clock_hz=1e7,
        limits=limits,
        detection=gk.Detection(spike_threshold_rad=1e-3, min_height_um=3),
    )
    design = dynamics.Design(
        mesh=gk.Mesh(13, 69, 6.5, face_width_mm=44),
        radii_m=(2.815e-3, 93.87e-3),
        deflection_um=24,
        pitch_error_um=60,
        reduced_mass_kg=2.418,
        masses_kg=(5.89, 27),
        springs_n_m=(4.2e8, 7.416e8, 3.35e8),
    )
    faults = [
        simulate.Runout("z2", 20),
        simulate.GhostOrder("z2", 34, 3),
        simulate.MeshRipple(0, (2, 1)),
        simulate.PitchErrors("z1", 1.0),
        simulate.Bump("z1", 5, 40),
        simulate.Pit("z2", 3, 30),
        simulate.BrokenTooth("z2", 9),
        simulate.Backlash(4e-3, 1e-4),
        simulate.Slip(0.01),
        simulate.LostPulses("input", 100, 2),
        simulate.ExtraPulses("output", 200),
        simulate.Bounce("input", 300),
        simulate.Gap("output", 0.1, 0.01),
    ]
    return {f"simulate.{type(fault).__name__}": fault for fault in faults} | {
        "Rig": rig,
        "Rig, graded by a standard": SHOP_RIG,
        "Rig, with wheels": gk.Rig(
            gk.Encoder(60, missing=[58, 59]), gk.Encoder(32, joint=True), [gk.Mesh(ratio="43/17")]
        ),
        "Calibration": calibration,
        "Line": gk.Line.OUTPUT_B,
        "io.Options": io.Options(time_unit="us", counter_bits=32),
        "io.Gap": io.Gap(1, (3, 4)),
        "simulate.Sensor": simulate.Sensor(jitter_s=1e-7, duty=0.45),
        "tolerances.Table": table,
        "tolerances.Tolerances": tolerances.iso1328_2013(module_mm=2, diameter_mm=50, grade=5),
        "wear.Duty": wear.Duty(input_rpm=1500, output_torque_nm=5, allowed_wear_mm={"z1": 0.02, "z2": 0.05}),
        "dynamics.Design": design,
    }


def returned(folder):
    """What the library works out. Its numbers may differ from one release to the next."""
    given = described(folder)
    late = streams.CASES["late"]
    signal, tacho_s = shaking()
    shaken = vibration.analyze(SHAKER_RIG, signal, sample_hz=SAMPLE_HZ, tacho_s=np.delete(tacho_s, 300))
    shaker = vibration.Analyzer(SHAKER_RIG, sample_hz=SAMPLE_HZ, max_order=120)
    shaker.push(signal[:SAMPLE_HZ], tacho_s[:360])
    faults = [given[f"simulate.{name}"] for name in ("Runout", "Bump")]
    truth = simulate.Simulation(SHOP_RIG, turns=4, faults=faults).truth()
    # In 0.1.0 a simulation pickles only if its gears are perfect.
    glitches = [given[f"simulate.{name}"] for name in ("LostPulses", "ExtraPulses", "Bounce", "Gap")]
    run = simulate.Simulation(
        SHOP_RIG, turns=4, rpm=(900, 1200), faults=glitches, output=simulate.Sensor(duty=0.4)
    )
    parts = folder / "parts"
    parts.mkdir()
    for number in range(len(GRADES)):
        np.savez(
            parts / f"part{number}.npz", **dict(zip(("input", "output"), shop_edges(number), strict=True))
        )
    contact = production.learn_contact(shop_results(), GRADES)
    batch = production.batch(parts, SHOP_RIG, folder / "parts.csv", contact=contact, executor=1)
    design, duty = given["dynamics.Design"], given["wear.Duty"]
    found = {
        "Analyzer": PICKLED_CASE.at_cut(),
        "Update": gk.Analyzer(late.rig).push(*late.before[0][1]),
        "Result": reversing_result(),
        "Result, graded": shop_results()[0],
        "Result.spectrum": reversing_result().spectrum(),
        "Torsion": gk.torsion(SHOP_RIG.output, shop_edges(0)[1], clock_hz=1e7),
        "InputError": gk.InputError("time goes backwards"),
        "simulate.Simulation": run,
        "simulate.Truth": truth,
        "simulate.TrueGap": run.gaps()[0],
        "tolerances.Grades": tolerances.grades_reached(shop_results()[0]),
        "production.Batch": batch,
        "production.Capability": batch.capabilities()[0],
        "production.ContactModel": contact,
        "production.ContactEstimate": contact.estimate(shop_results()[0]),
        "production.LearnedLimits": production.learn_limits(shop_results()),
        "production.Phasing": production.assemble(shop_results()[0], "z1", shop_results()[1], "z2"),
        "wear.Sliding": wear.sliding(gk.Mesh(20, 40, 2.0)),
        "wear.Life": wear.life(gk.Mesh(20, 50, 1.0, face_width_mm=8), duty, intensity=1e-8),
        "wear.RemainingLife": wear.remaining_life(history(), backlash_limit_rad=0.01),
        "dynamics.Comparison": dynamics.compare(
            design, replace(design, rim_stiffness_n_m=2e8), input_rpm=180, sweep_rpm=(100, 200)
        ),
        "dynamics.Modes": dynamics.modes(masses_kg=design.masses_kg, springs_n_m=design.springs_n_m),
        "vibration.Analyzer": shaker,
        "vibration.Result": shaken,
        "vibration.Comparison": vibration.compare(shaken, shaken),
    }
    with io.Capture(parts / "part0.npz", clock_hz=1e7) as capture:
        found["io.Capture"] = capture
        found["io.Block"] = next(iter(capture.blocks([0, 1])))
    return found
