"""The stand's own faults are named, and sound gears on a sound stand are left alone."""

import re
from dataclasses import replace

import numpy as np
import pytest

import pygearkin as gk
from core_reference import codes
from pygearkin import simulate

TEETH, PULSES = 47, 1024
UM_PER_RAD = 1000 * TEETH * np.cos(np.radians(20))  # module 2
RIG = gk.Rig(gk.Encoder(500), gk.Encoder(PULSES), [gk.Mesh(19, TEETH, 2, face_width_mm=20)], clock_hz=8e7)
ROUGH = simulate.Contact(0, iso_class=7, tip_relief_um=5, crowning_um=4, load_n_mm=2)
DRAWN = [simulate.Runout("z2", 15), simulate.MeshRipple(0, 2), simulate.PitchErrors("z2", 1.0)]


def run(faults=DRAWN, rig=RIG, **motion):
    return simulate.Simulation(rig, faults=faults, **{"rpm": 600, **motion}).edges()


@pytest.fixture(scope="module")
def rough():
    return run([ROUGH, simulate.Runout("z2", 10)], speed_ripple=0.01, speed_ripple_hz=5.5)


@pytest.fixture(scope="module")
def long():
    return run(turns=300)


def moved(edges, ahead_um):
    """The output is ahead by a function of its turns."""
    pulses = np.arange(edges[1].size)
    early = ahead_um(pulses / PULSES) / UM_PER_RAD * PULSES / (2 * np.pi)
    return edges[0], np.interp(pulses - early, pulses, edges[1]).round().astype(np.int64)[2:-2]


def on_a_fast_clock(ticks, ppm):
    return np.round(ticks * (1 + 1e-6 * ppm)).astype(np.int64)


def rise(turns, at, pitches=1):
    return np.clip((turns - at) * TEETH / pitches, 0, 1)


def cap(turns, at, pitches=1):
    return np.sin(np.pi * rise(turns, at, pitches)) ** 2


def flights(turns, pitches):
    """Parabolas of random lengths under one brake."""
    landings = np.cumsum(np.random.default_rng(1).uniform(0.3, 1.5, 2000) * pitches / TEETH) - 1
    after = np.searchsorted(landings, turns)
    return (turns - landings[after - 1]) * (landings[after] - turns) * 4 * (TEETH / pitches) ** 2


def refusal(result, code):
    assert (result.verdict, codes(result)[0], result.defects) == ("invalid", code, ())
    return result.warnings[0].message


def number_after(words, message):
    return float(re.search(rf"{words} (-?\d[-+.e\d]*)", message)[1])


def assert_as_sound(result, sound, share):
    assert (result.verdict, result.defects) == ("pass", ())
    for figure in ("peak_to_peak_rad", "total_composite_um", "tooth_composite_um", "long_wave_um"):
        assert getattr(result.error, figure) == pytest.approx(getattr(sound.error, figure), rel=share)
    for figure in ("total_composite_um", "single_pitch_um"):
        assert getattr(result.gears[1], figure) == pytest.approx(getattr(sound.gears[1], figure), rel=share)


LOST_CONTACT = {
    "short flights": lambda turns: 25 * flights(turns, 0.8),
    "long flights": lambda turns: 60 * flights(turns, 5),
    "one burst": lambda turns: 60 * flights(turns, 2) * (abs(turns - 3.2) < 0.3),
    "one overrun": lambda turns: 90 * (rise(turns, 2.3) - rise(turns, 2.6)),
    "overrun on every turn": lambda turns: 80 * (rise(turns % 1, 0.2, 2) - rise(turns % 1, 0.45)),
    "three flights a turn of the input": lambda turns: 120 * cap(turns * TEETH / 19 * 3 % 1, 0, 0.55 * TEETH),
    "stick-slip": lambda turns: 90 * (rise(turns * 5.7 % 1, 0.94, 0.06 * TEETH) - turns * 5.7 % 1),
}


@pytest.mark.parametrize("shape", LOST_CONTACT)
def test_lost_contact_is_named(rough, shape):
    assert "Brake the output" in refusal(gk.analyze(RIG, *moved(rough, LOST_CONTACT[shape])), "contact_lost")


@pytest.mark.parametrize(("driver", "driven"), [(20, 50), (24, 48), (32, 48)])
def test_an_overrun_is_found_though_the_input_shares_its_orders(driver, driven):
    rig = replace(RIG, meshes=[gk.Mesh(driver, driven, 2)])
    edges = moved(run(rig=rig), lambda turns: 90 * (rise(turns % 1, 0.2) - rise(turns % 1, 0.5)))
    refusal(gk.analyze(rig, *edges), "contact_lost")


@pytest.mark.parametrize(("brake_nm", "swing_nm", "parts"), [(20, 0, False), (0.02, 0, True), (2, 5, True)])
def test_a_simulated_stand_is_refused_when_its_flanks_part(brake_nm, swing_nm, parts):
    stand = simulate.Stand(0.005, brake_nm, brake_swing_nm=swing_nm, stiffness_nm_rad=1e5, damping=0.2)
    sim = simulate.Simulation(RIG, turns=5, rpm=300, faults=[ROUGH, simulate.Backlash(0.004)], stand=stand)
    assert (sim.truth().parted > 0.1) == parts
    assert codes(gk.analyze(RIG, *sim.edges())) == (["contact_lost"] if parts else [])


GEARS_OR_BLOWS = {
    "nothing": np.zeros_like,
    "stray blows": lambda turns: 150 * cap(turns * 0.73 % 1, 0.4),
    "a new nick": lambda turns: 120 * cap(turns % 1, 0.4) * (turns > 5),
    "a wide bump": lambda turns: 150 * cap(turns % 1, 0.4, 4),
    "ringing": lambda turns: (
        -200 * np.exp(-12 * (turns % 1)) * np.sin(230 * (turns % 1)) * np.cos(turns // 1) ** 2
    ),
    "a pitch error that closes in one step": lambda turns: 70 * (turns % 1 - rise(turns % 1, 0.99, 0.47)),
    "lobes": lambda turns: 60 * np.cos(4 * np.pi * turns) + 25 * np.cos(6 * np.pi * turns + 1),
    "a ghost order": lambda turns: 40 * np.cos(10 * np.pi * turns),
    "a slip too small to matter": lambda turns: 2 * rise(turns, 4.3),
    "a swing too small to matter": lambda turns: 2 * np.sin(21 * turns),
}


@pytest.mark.parametrize("shape", GEARS_OR_BLOWS)
def test_the_stand_is_not_blamed_for(rough, shape):
    found = codes(gk.analyze(RIG, *moved(rough, GEARS_OR_BLOWS[shape])))
    assert not {"contact_lost", "unsteady", "time_skew", "drift", "ratio_mismatch"} & set(found)


def test_runout_and_a_tall_nick_do_not_add_up_to_an_overrun():
    rig = replace(RIG, meshes=[gk.Mesh(24, 48, 2, face_width_mm=20)])
    teeth = simulate.Contact(0, iso_class=4, tip_relief_um=4, load_n_mm=2)
    result = gk.analyze(rig, *run([teeth, simulate.Nick("z1", 5, 51, position=0.44)], rig, turns=6, seed=127))
    assert [defect.gear for defect in result.defects] == ["z1"]


@pytest.mark.parametrize("order", [0.37, 8.4, 30.6])
def test_a_smooth_swing_that_repeats_with_no_shaft_is_no_pass(rough, order):
    result = gk.analyze(RIG, *moved(rough, lambda turns: 20 * np.sin(2 * np.pi * order * turns)))
    assert "repeats with no shaft" in refusal(result, "unsteady")


def test_a_swing_is_found_between_the_level_and_the_pitch():
    """It is too quick for the level to follow, and too slow to show within a pitch."""
    result = gk.analyze(RIG, *moved(run(), lambda turns: 8 * np.sin(2 * np.pi * 8.4 * turns)))
    refusal(result, "unsteady")


def test_noise_that_swamps_the_teeth_is_no_pass():
    refusal(gk.analyze(RIG, *run(output=simulate.Sensor(jitter_s=5e-6))), "unsteady")


def test_a_fault_of_the_stand_withholds_the_defects():
    edges = run([*DRAWN, simulate.Bump("z1", 4, 30)])
    assert len(gk.analyze(RIG, *edges).defects) == 1
    refusal(gk.analyze(RIG, *moved(edges, lambda turns: 30 * rise(turns, 4.4))), "unsteady")


def with_delays(input_s, output_s):
    return replace(
        RIG, input=replace(RIG.input, delay_s=input_s), output=replace(RIG.output, delay_s=output_s)
    )


@pytest.mark.parametrize(
    ("late_s", "given", "table", "delay_s"),
    [
        (0.004, (0, 0), "output", 0.004),
        (-0.004, (0, 0), "input", 0.004),
        (0.007, (0, 0.003), "output", 0.007),
        (0.002, (0, 0.006), "output", 0.002),
        (0.003, (0.002, 0.001), "output", 0.005),
    ],
)
def test_a_delay_is_named_with_the_setting_that_removes_it(rough, late_s, given, table, delay_s):
    edges = rough[0], rough[1] + round(late_s * RIG.clock_hz)
    message = refusal(gk.analyze(with_delays(*given), *edges), "time_skew")
    assert f"under [{table}]" in message
    advised = number_after("delay_s =", message)
    assert advised == pytest.approx(delay_s, abs=1e-4)
    mended = with_delays(advised, given[1]) if table == "input" else with_delays(given[0], advised)
    assert_as_sound(gk.analyze(mended, *edges), gk.analyze(RIG, *rough), 0.05)


@pytest.mark.parametrize("rpm", [(0, 900), (900, 0), (1400, 1500)])
def test_a_delay_in_a_run_up_is_no_wrong_ratio(rpm):
    assert codes(gk.analyze(RIG, *run(rpm=rpm))) == []
    message = refusal(gk.analyze(RIG, *run(rpm=rpm, output=simulate.Sensor(delay_s=0.003))), "time_skew")
    assert number_after("delay_s =", message) == pytest.approx(0.003, rel=0.02)


def test_a_delay_is_found_where_its_bend_is_under_the_gears_roughness():
    edges = run([ROUGH], rpm=(1400, 1500), output=simulate.Sensor(delay_s=0.002))
    message = refusal(gk.analyze(RIG, *edges), "time_skew")
    assert number_after("delay_s =", message) == pytest.approx(0.002, rel=0.2)


def test_a_delay_is_found_where_the_speed_swings_nearly_in_step_with_a_shaft():
    edges = run(speed_ripple=0.01, speed_ripple_hz=10.06, output=simulate.Sensor(delay_s=0.0008))
    message = refusal(gk.analyze(RIG, *edges), "time_skew")
    assert number_after("delay_s =", message) == pytest.approx(0.0008, rel=0.2)


def test_a_delay_shows_in_a_run_up_long_before_the_window(long):
    def started_slowly(ticks):
        return ticks - np.round(5e8 * np.exp(-ticks / 2e8)).astype(np.int64) + 10**9

    edges = started_slowly(long[0]), started_slowly(long[1])
    assert codes(gk.analyze(RIG, *edges)) == []
    message = refusal(gk.analyze(RIG, edges[0], edges[1] + 16_000), "time_skew")
    assert number_after("delay_s =", message) == pytest.approx(2e-4, rel=0.05)


@pytest.mark.parametrize(("late_s", "ripple"), [(0.005, 0), (1e-4, 0.01)])
def test_a_delay_that_does_not_matter_passes(late_s, ripple):
    edges = run(speed_ripple=ripple, output=simulate.Sensor(delay_s=late_s))
    assert_as_sound(gk.analyze(RIG, *edges), gk.analyze(RIG, *run()), 0.1)


@pytest.mark.parametrize(("turns", "ppm"), [(3, 60), (8, -8), (300, 0.2), (300, -50)])
def test_a_drift_is_told_and_kept_out_of_the_figures(turns, ppm):
    edges = run(turns=turns, output=simulate.Sensor(jitter_s=5e-7))
    result = gk.analyze(RIG, edges[0], on_a_fast_clock(edges[1], ppm))
    assert codes(result) == ["drift"]
    assert ("behind" if ppm > 0 else "ahead") in result.warnings[0].message
    assert number_after("or", result.warnings[0].message) == pytest.approx(abs(ppm), rel=0.03)
    assert_as_sound(result, gk.analyze(RIG, *edges), 0.06)


def test_under_a_drift_the_peak_to_peak_still_covers_the_whole_record(long):
    edges = moved(long, lambda turns: 100 * cap(turns, 40.3))
    struck = gk.analyze(RIG, *edges).error.peak_to_peak_rad
    assert struck > 2 * gk.analyze(RIG, *long).error.peak_to_peak_rad
    drifting = gk.analyze(RIG, edges[0], on_a_fast_clock(edges[1], 8))
    assert drifting.error.peak_to_peak_rad == pytest.approx(struck, rel=0.02)


@pytest.mark.parametrize("faults", [[], [simulate.BrokenTooth("z2", 9, 0.5)]])
def test_one_part_in_ten_thousand_is_more_than_clocks_differ(faults):
    edges = run([*DRAWN, *faults, simulate.Slip(1e-4)], turns=12)
    refusal(gk.analyze(RIG, *edges), "ratio_mismatch")


def test_a_drift_that_matters_to_the_backlash_withdraws_it():
    rig = replace(RIG, input=gk.Encoder(250, channel_b="B"), output=gk.Encoder(256, channel_b="B"))
    ticks, lines, levels = simulate.Simulation(
        rig, turns=[4, -4], rpm=300, faults=[*DRAWN, simulate.Backlash(0.002)]
    ).events()
    ticks = np.where(lines > np.unique(lines)[1], on_a_fast_clock(ticks, 20), ticks)
    order = np.argsort(ticks, kind="stable")
    analyzer = gk.Analyzer(rig)
    analyzer.push_events(ticks[order], lines[order], levels[order])
    result = analyzer.finish()
    assert (codes(result), result.backlash_rad) == (["drift", "unmeasured"], None)


@pytest.mark.parametrize("at", [0.6, 9.2, 140.5, 295.1])
def test_a_slip_is_found_anywhere_in_a_long_record(long, at):
    message = refusal(gk.analyze(RIG, *moved(long, lambda turns: -12 * rise(turns, at))), "unsteady")
    assert number_after("level by", message) == pytest.approx(12 / UM_PER_RAD, rel=0.1)
    assert number_after("near", message) == pytest.approx(long[1][int(at * PULSES)] / RIG.clock_hz, abs=0.15)


def test_a_slip_that_spoils_only_the_tooth_figures_is_found():
    edges = moved(run([*DRAWN, simulate.Runout("z2", 50)]), lambda turns: 16 * rise(turns, 4.4, 0.3))
    refusal(gk.analyze(RIG, *edges), "unsteady")


def test_a_short_swing_long_before_the_window_is_no_pass(long):
    refusal(gk.analyze(RIG, *moved(long, lambda turns: 300 * cap(turns, 100.2, 30))), "unsteady")


@pytest.mark.parametrize(("teeth", "turns"), [(60, 35), (200, 110)])
def test_two_runouts_may_beat(teeth, turns):
    rig = replace(RIG, meshes=[gk.Mesh(teeth, teeth + 1, 1.5)])
    result = gk.analyze(rig, *run([simulate.Runout("z1", 30), simulate.Runout("z2", 30)], rig, turns=turns))
    # So many teeth overlap enough to hide a missing one.
    assert (result.verdict, codes(result)) == ("pass", ["unmeasured"])
    assert result.error.total_composite_um * np.cos(np.radians(20)) == pytest.approx(120, rel=0.02)


def test_the_history_does_not_depend_on_the_chunks_or_on_a_checkpoint(long):
    edges = moved(long, lambda turns: -12 * rise(turns, 50) + turns)
    analyzer = gk.Analyzer(RIG)
    for part in zip(*(np.array_split(ticks, 97) for ticks in edges), strict=True):
        analyzer.push(*part)
        analyzer = gk.Analyzer.restore(RIG, analyzer.checkpoint())
    result = analyzer.finish()
    assert "near" in refusal(result, "unsteady")
    assert result == gk.analyze(RIG, *edges)


def shared_case(shared, name):
    folder = shared / "cases" / "stand"
    return gk.analyze_file(folder / f"{name}.npz", gk.Rig.load(folder / f"{name}.toml"))


@pytest.mark.parametrize(
    ("name", "code"), [("rattle", "contact_lost"), ("overrun", "contact_lost"), ("slip", "unsteady")]
)
def test_a_troubled_case_is_refused(shared, name, code):
    refusal(shared_case(shared, name), code)


def test_the_skewed_case_gets_its_delay(shared):
    message = refusal(shared_case(shared, "skew"), "time_skew")
    assert number_after("delay_s =", message) == pytest.approx(0.005, rel=0.02)
    assert "[output]" in message


def test_the_cases_that_pass(shared):
    sound, drifting, beating = (shared_case(shared, name) for name in ("sound", "two-clocks", "beating"))
    assert (codes(sound), codes(drifting), codes(beating)) == ([], ["drift"], ["unmeasured"])
    assert (sound.verdict, beating.verdict) == ("pass", "pass")
    assert_as_sound(drifting, sound, 0.15)
