"""Signals as real rigs deliver them must give what an ideal encoder would."""

from dataclasses import replace

import numpy as np
import pytest

import pygearkin as gk
from core_reference import CLOCK_HZ, assert_defects, codes, measured, rig_of
from pygearkin.simulate import Backlash, Bump, Pit, Runout, Sensor, Simulation

GEARS = [Runout("z1", 15), Runout("z2", 30), Bump("z2", 12, 30)]
MESH = [(19, 47, 2)]
QUADRATURE = rig_of(gk.Encoder(500, channel_b="B"), gk.Encoder(256, channel_b="B"), MESH)
EDGES = Simulation(rig_of(meshes=MESH), faults=GEARS).edges()
CLEAN = gk.analyze(rig_of(meshes=MESH), *EDGES)


def assert_right(run, result):
    assert result.verdict == "pass"
    assert_defects(result, run.truth())
    assert [shaft.first_order_rad for shaft in result.shafts] == pytest.approx(
        run.truth().first_order_rad, rel=0.02
    )
    swing = np.ptp(run.error_rad(np.linspace(0, 2 * np.pi * 19, 200_000)))
    assert 0.85 * swing < result.error.peak_to_peak_rad < 1.03 * swing


def wrapping(bits):
    return rig_of(gk.Encoder(2500, counter_bits=bits), gk.Encoder(1024, counter_bits=bits), MESH)


@pytest.mark.parametrize("bits", [16, 24, 31, 32, 48, 63, 64])
def test_a_counter_wraps_exactly_on_a_block_boundary(bits):
    offset, mask = np.uint64((2**bits - int(EDGES[0][20_000])) % 2**64), np.uint64(2**bits - 1)
    input_ticks, output_ticks = ((ticks.astype(np.uint64) + offset) & mask for ticks in EDGES)
    assert input_ticks[20_000] == 0
    analyzer = gk.Analyzer(wrapping(bits))
    analyzer.push(input_ticks[:20_000], output_ticks[:100])
    analyzer.push(input_ticks[20_000:], output_ticks[100:])
    result = analyzer.finish()
    assert (result.error, result.defects) == (CLEAN.error, CLEAN.defects)


def test_the_hosts_clock_reveals_a_pause_of_several_wraps():
    run = Simulation(rig_of(meshes=MESH), turns=[3, 3], pause_s=1, faults=GEARS)
    edges, analyzer = run.edges(), gk.Analyzer(wrapping(24))
    for poll in range(1, int(edges[0][-1] / CLOCK_HZ / 0.02) + 2):
        block = [ticks[ticks // int(0.02 * CLOCK_HZ) == poll - 1] % 2**24 for ticks in edges]
        analyzer.push(*block, host_time_s=5000 + poll * 0.02 + 0.003 * (poll % 3))
    assert replace(analyzer.finish(), rig=run.rig) == gk.analyze(run.rig, *edges)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("start", [0, 2**32 - 1 - int(EDGES[1][500])], ids=["plain", "across the wrap"])
def test_two_swapped_stamps_are_no_wrap(start, timed):
    ticks = (EDGES[1][:1000] + start) % 2**32
    ticks[[500, 501]] = ticks[[501, 500]]
    analyzer = gk.Analyzer(wrapping(32))
    analyzer.push([], ticks[:400], host_time_s=0.0 if timed else None)
    with pytest.raises(gk.InputError, match="output edge 502: time goes backwards"):
        analyzer.push([], ticks[400:], host_time_s=0.1 if timed else None)
    with pytest.raises(gk.InputError, match="backwards at edge 501"):
        gk.torsion(gk.Encoder(100, counter_bits=32), ticks, clock_hz=CLOCK_HZ)


@pytest.mark.parametrize("side", [0, 1])
def test_one_stamp_that_steps_back_is_blamed_on_its_own_channel(side):
    edges = [ticks % 2**32 for ticks in EDGES]
    edges[side][3000] = edges[side][2999] - 5
    with pytest.raises(gk.InputError, match=f"^{('input', 'output')[side]} edge 3001: time goes backwards"):
        gk.analyze(wrapping(32), *edges)


@pytest.mark.parametrize("told_by", ["host_time_s", "idle"])
def test_a_pause_of_nearly_one_wrap_is_no_step_back(told_by):
    cut = int(EDGES[0][10_000])
    pause = 2**32 - 100_000
    edges = [np.where(ticks < cut, ticks, ticks + pause) for ticks in EDGES]
    analyzer, timed = gk.Analyzer(wrapping(32)), told_by == "host_time_s"
    for block in [t[t < cut] for t in edges], [t[t >= cut] for t in edges]:
        analyzer.push(*(t % 2**32 for t in block), host_time_s=block[0][-1] / CLOCK_HZ if timed else None)
        if not timed and block[0][-1] < cut:
            analyzer.idle(cut + pause // 3)
    assert analyzer.finish().error == gk.analyze(rig_of(meshes=MESH), *edges).error


@pytest.mark.parametrize("edge", ["rising", "falling", "both"])
def test_unequal_duty_is_no_error(edge):
    rig = rig_of(gk.Encoder(1000, edge=edge), gk.Encoder(1024, edge=edge), MESH)
    run, result = measured(rig, GEARS, input=Sensor(duty=0.3), output=Sensor(duty=0.64), rpm=(600, 900))
    assert_right(run, result)
    assert result.signal.faults == ()


@pytest.mark.parametrize("opposite", [(False, False), (False, True), (True, False), (True, True)])
def test_quadrature_with_phase_error_in_any_sense(opposite):
    sensors = [
        Sensor(duty=0.44, phase_error_deg=-14, opposite=opposite[0]),
        Sensor(duty=0.55, phase_error_deg=12, opposite=opposite[1]),
    ]
    run, result = measured(QUADRATURE, GEARS, input=sensors[0], output=sensors[1], rpm=(0, 900))
    assert_right(run, result)
    assert (result.signal.input.net_steps < 0, result.signal.output.net_steps < 0) == opposite
    assert (result.reverse, result.backlash_rad, result.signal.faults) == (None, None, ())


@pytest.mark.parametrize("dither_rad", [0.004, 0.02, 0.2])
def test_dither_at_standstill_nets_to_zero(dither_rad):
    run, result = measured(QUADRATURE, [*GEARS, Backlash(0.004)], turns=[3, 3], dither_rad=dither_rad)
    assert_right(run, result)
    assert result.signal.input.reversals > 0
    assert result.signal.input.net_steps == pytest.approx(6 * 47 / 19 * 2000, abs=1)


def of_events(rig, events, **options):
    analyzer = gk.Analyzer(rig)
    analyzer.push_events(*events, **options)
    return analyzer.finish()


@pytest.mark.parametrize("line", [gk.Line.INPUT_A, gk.Line.OUTPUT_B])
@pytest.mark.parametrize("fault", ["both lines at once", "an edge unseen", "a pulse unseen", "a glitch"])
def test_faults_of_a_quadrature_line(line, fault):
    run = Simulation(QUADRATURE, faults=GEARS)
    ticks, lines, levels = run.events()
    at, following = np.flatnonzero(lines == line)[1001:1003]
    if fault == "both lines at once":
        ticks[at] = ticks[at + 1 + np.argmax(lines[at + 1 :] // 3 == line // 3)]
    elif fault == "a glitch":
        middle = ticks[at] + (ticks[following] - ticks[at]) // 3
        added = [middle, middle + 20], [line, line], [1 - levels[at], levels[at]]
        ticks, lines, levels = (
            np.append(old, new) for old, new in zip((ticks, lines, levels), added, strict=True)
        )
    else:
        unseen = [at] if fault == "an edge unseen" else [at, following]
        ticks, lines, levels = (np.delete(each, unseen) for each in (ticks, lines, levels))
    order = np.argsort(ticks, kind="stable")
    result = of_events(QUADRATURE, (ticks[order], lines[order], levels[order]))
    assert_right(run, result)
    assert result.signal.input.illegal + result.signal.output.illegal == (
        fault in ("both lines at once", "an edge unseen")
    )


def test_a_devices_own_channel_numbers():
    run = Simulation(QUADRATURE, faults=GEARS)
    ticks, lines, levels = run.events()
    device = {-7: gk.Line.INPUT_A, 2: gk.Line.INPUT_B, 300: gk.Line.OUTPUT_A, 0: gk.Line.OUTPUT_B}
    numbers = np.array([-7, 2, 99, 300, 0])[lines]
    assert of_events(QUADRATURE, (ticks, numbers, levels), lines=device) == of_events(
        QUADRATURE, run.events()
    )


@pytest.mark.parametrize("start_rad", [0, 0.7, 4.1])
@pytest.mark.parametrize("channel_b", [None, "B"])
def test_the_index_gives_absolute_teeth(start_rad, channel_b):
    encoder = gk.Encoder(1024, channel_b=channel_b, channel_index="Z")
    _, result = measured(
        rig_of(encoder, encoder, MESH), [Bump("z2", 12, 30), Pit("z1", 17, 20)], start_rad=start_rad
    )
    assert sorted((defect.gear, defect.tooth) for defect in result.defects) == [("z1", 17), ("z2", 12)]
    signature = result.shafts[1].signature.error_rad
    assert signature.argmax() / signature.size * 47 == pytest.approx(11.5, abs=0.1)


def test_the_index_tells_a_wrong_line_count():
    _, result = measured(rig_of(output=gk.Encoder(1024, channel_index="Z")), output=Sensor(pulses=1000))
    assert (result.verdict, codes(result)[0]) == ("invalid", "index_mismatch")
    assert "pulses = 1000 under [output]" in result.warnings[0].message


@pytest.mark.parametrize("legs", [[4, -4], [3, -3, 3, -3], [-0.05, 4, -4]])
def test_each_flank_has_its_own_defects_and_the_play_is_measured(legs):
    faults = [Runout("z2", 30), Bump("z2", 12, 30), Pit("z1", 5, 25, flank="reverse"), Backlash(0.004, 3e-4)]
    run, result = measured(
        QUADRATURE, faults, turns=legs, dither_rad=0.005, output=Sensor(opposite=True, duty=0.47)
    )
    assert result.verdict == "pass"
    assert (result.backlash_rad, result.backlash_variation_rad) == pytest.approx((0.004, 6e-4), rel=0.02)
    found = [(d.flank, d.gear, d.kind, pytest.approx(d.height_um, rel=0.05)) for d in result.defects]
    assert sorted(found, key=str) == [("forward", "z2", "bump", 30), ("reverse", "z1", "pit", 25)]
    assert result.reverse.shafts[1].first_order_rad == pytest.approx(
        run.truth("reverse").first_order_rad[1], rel=0.02
    )
    if legs[0] > 0:
        assert sorted(defect.tooth for defect in result.defects) == [5, 12]


def test_a_short_way_back_gives_the_play_but_no_signature():
    _, result = measured(QUADRATURE, [*GEARS, Backlash(0.004)], turns=[4, -0.3])
    assert (result.verdict, result.reverse, codes(result)) == ("pass", None, ["unmeasured"])
    assert result.backlash_rad == pytest.approx(0.004, rel=0.02)


@pytest.mark.parametrize("side", [0, 1])
def test_a_gap_of_known_length_keeps_the_teeth(side):
    analyzer, name = gk.Analyzer(CLEAN.rig), ("input", "output")[side]
    analyzer.push(*(ticks[:3000] if n == side else () for n, ticks in enumerate(EDGES)))
    analyzer.gap(name, missed=700)
    analyzer.push(*(ticks[3700:] if n == side else ticks for n, ticks in enumerate(EDGES)))
    result = analyzer.finish()
    assert_defects(result, CLEAN, 0.01)
    assert (result.verdict, result.warnings, result.defects[0].tooth) == ("pass", (), 12)
    assert [(fault.channel, fault.kind, fault.pulses) for fault in result.signal.faults] == [
        (name, "gap", 700)
    ]


@pytest.mark.parametrize("share", [0.3, 0.9])
@pytest.mark.parametrize("channel", ["input", "output", None])
def test_a_gap_of_unknown_length_keeps_what_was_averaged(channel, share):
    start = int(share * EDGES[0][-1])
    analyzer = gk.Analyzer(CLEAN.rig)
    analyzer.push(*(ticks[ticks < start] for ticks in EDGES))
    analyzer.gap(channel)
    resumes = [start + (777_777 if channel in (name, None) else 0) for name in ("input", "output")]
    restart = start if channel is None else 0
    analyzer.push(*(ticks[ticks >= resume] - restart for ticks, resume in zip(EDGES, resumes, strict=True)))
    result = analyzer.finish()
    assert_defects(result, CLEAN, 0.01)
    assert (result.verdict, codes(result)) == ("pass", ["segmented"])
    assert result.error.peak_to_peak_rad == pytest.approx(CLEAN.error.peak_to_peak_rad, rel=0.1)


@pytest.mark.parametrize("start_rad", [0, 0.9, 2.4, 2.5, 6.1])
@pytest.mark.parametrize(
    "wheel",
    [
        gk.Encoder(60, missing=[58, 59]),
        gk.Encoder(36, missing=[15, 16, 34]),
        gk.Encoder(60, missing=[58, 59], edge="both"),
        gk.Encoder(120, joint=True),
        gk.Encoder(120, joint=True, missing=[30, 31]),
    ],
    ids=repr,
)
@pytest.mark.parametrize("side", ["input", "output"])
def test_uneven_wheels_find_their_place_while_the_speed_changes(side, wheel, start_rad):
    rig = replace(rig_of(meshes=MESH), **{side: wheel})
    run, result = measured(rig, GEARS[:2], start_rad=start_rad, rpm=(500, 1500), speed_ripple=0.01)
    assert_right(run, result)
    assert result.signal.faults == ()


@pytest.mark.parametrize("edge", ["rising", "both"])
@pytest.mark.parametrize("pulses", range(1, 8))
def test_the_joint_of_a_tape_with_few_stripes_is_no_error(pulses, edge):
    rig = rig_of(gk.Encoder(pulses, joint=True, edge=edge), 1024, MESH)
    result = gk.analyze(rig, *Simulation(rig, turns=60, start_rad=1.0).edges())
    assert result.signal.faults == ()
    assert result.error.peak_to_peak_rad < 1e-4  # the joint is 0.4 stripes too wide: over 0.1 rad


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("at", range(200, 258, 3))
def test_a_pulse_lost_from_a_wheel_with_missing_teeth(side, at):
    wheel = gk.Encoder(60, missing=[58, 59])
    rig = rig_of(wheel, 1024, MESH) if side == 0 else rig_of(2500, wheel, MESH)
    run = Simulation(rig, faults=GEARS[:2], start_rad=0.2)
    edges = [np.delete(ticks, at) if n == side else ticks for n, ticks in enumerate(run.edges())]
    result = gk.analyze(rig, *edges)
    assert_right(run, result)
    assert [(fault.kind, fault.pulses) for fault in result.signal.faults] == [("lost", 1)]


def test_a_delay_is_taken_off():
    rig = rig_of(output=gk.Encoder(1024, delay_s=40e-6), meshes=MESH)
    run, result = measured(rig, GEARS, rpm=(300, 3000))
    assert_right(run, result)
    assert gk.analyze(rig_of(meshes=MESH), *run.edges()).verdict == "invalid"


def test_another_encoders_calibration_is_not_trusted():
    pitches = 1 + 0.01 * np.random.default_rng(1).standard_normal(1024)
    rig = rig_of(output=gk.Encoder(1024, calibration=gk.Calibration(pitches / pitches.mean())), meshes=MESH)
    result = gk.analyze(rig, *EDGES)
    assert (result.verdict, codes(result)[0]) == ("invalid", "calibration_unaligned")
