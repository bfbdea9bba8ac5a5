"""Faults of the stand that show in an encoder's own intervals are named, where they matter to the figures."""

import numpy as np
import pytest

import pygearkin as gk
from core_reference import CLOCK_HZ, codes, measured, rig_of
from plain_train import WHEEL, WHEEL_LINES, Train, evenly, repairs, rig
from pygearkin.simulate import BrokenTooth, MeshRipple, Runout, Sensor

STEADY = Train()
EDGES = STEADY.edges(1000, 1024)
SOUND = gk.analyze(rig(), *EDGES)


def assert_as_sound(result, sound=SOUND):
    assert (result.verdict, result.defects) == ("pass", ())
    assert result.error.tooth_to_tooth_rad == pytest.approx(sound.error.tooth_to_tooth_rad, rel=0.15)


def assert_named(result, code, *words):
    assert (result.verdict, codes(result)[0], result.defects) == ("invalid", code, ())
    assert [each for each in codes(result)[1:] if each in ("coarse_time", "speed_unresolved")] == []
    for word in words:
        assert word in result.warnings[0].message


def through_float32(ticks, start_s):
    return np.round((ticks / CLOCK_HZ + start_s).astype(np.float32).astype(float) * CLOCK_HZ).astype(np.int64)


@pytest.mark.parametrize(("start_s", "step"), [(40, "3.8"), (300, "3.05"), (3000, "0.000244")])
def test_times_that_went_through_float32(start_s, step):
    result = gk.analyze(rig(), *(through_float32(ticks, start_s) for ticks in EDGES))
    assert_named(result, "coarse_time", f"steps of {step}", "integer ticks")


@pytest.mark.parametrize("sides", [(0,), (1,), (0, 1)])
def test_times_printed_with_five_digits(sides):
    edges = [ticks // 800 * 800 if side in sides else ticks for side, ticks in enumerate(EDGES)]
    assert_named(gk.analyze(rig(), *edges), "coarse_time", "steps of 1e-05 s")


def test_times_that_are_coarse_only_in_the_last_fifth():
    start = EDGES[1][-EDGES[1].size // 5]
    edges = [np.where(ticks > start, ticks // 800 * 800, ticks) for ticks in EDGES]
    assert_named(gk.analyze(rig(), *edges), "coarse_time", "steps of 1e-05 s")


def test_rounding_is_seen_where_the_interval_is_nearly_a_whole_number_of_steps():
    input_ticks, output_ticks = Train(input_hz=40).edges(1000, 1024)
    assert_named(gk.analyze(rig(), input_ticks, output_ticks // 800 * 800), "coarse_time")


@pytest.mark.parametrize(("clock_hz", "input_hz"), [(1e6, 10), (1e5, 1), (2e4, 40)])
def test_a_slow_clock(clock_hz, input_hz):
    result = gk.analyze(rig(clock_hz=clock_hz), *Train(input_hz=input_hz).edges(1000, 1024, clock_hz))
    assert_named(result, "coarse_time", "faster clock")


def test_coarse_times_that_do_not_matter():
    assert_as_sound(gk.analyze(rig(), *(through_float32(ticks, 0) for ticks in EDGES)))
    assert_as_sound(gk.analyze(rig(clock_hz=1e6), *Train(input_hz=1).edges(1000, 1024, 1e6)))
    rough = Train(ripple_rad=1e-3)
    result = gk.analyze(rig(clock_hz=1e6), *rough.edges(1000, 1024, 1e6))
    assert_as_sound(result, gk.analyze(rig(), *rough.edges(1000, 1024)))


@pytest.mark.parametrize(("digits", "verdict"), [(2, "invalid"), (3, "pass")])
def test_a_file_and_the_core_give_one_warning_of_coarse_times(tmp_path, digits, verdict):
    """Analogue samples at 20 kHz, whose times are printed with too few digits to tell them apart."""
    time = np.arange(60_000) / 20e3
    turns = time * 2 + 0.003 * np.sin(5 * time)
    angles = turns * 30, (turns + 4e-3 * np.sin(2 * np.pi * turns)) * 20
    path = tmp_path / "scope.csv"
    columns = np.c_[time, np.sin(2 * np.pi * np.array(angles)).T]
    np.savetxt(path, columns, [f"%.{digits}f", "%.3f", "%.3f"], ",", header="time,a,b", comments="")
    result = gk.analyze_file(path, gk.Rig(gk.Encoder(30, channel="a"), gk.Encoder(20, channel="b")))
    (warning,) = (each for each in result.warnings if each.code == "coarse_time")
    assert (result.verdict, "--sample-hz" in warning.message) == (verdict, True)
    assert ("steps of" in warning.message) == (verdict == "invalid")


def cogging(order, share):
    train = Train(points=600_000)
    return train.drive(
        10 * train.time + share / (2 * np.pi * order) * np.sin(2 * np.pi * order * 10 * train.time)
    )


@pytest.mark.parametrize(
    ("lines", "order", "share"),
    [
        (500, 200, 0.3),
        (3600, 200, 0.7),
        (100, 12, 0.05),
        (100, 37.3, 0.01),
        (360, 200, 0.05),
        (120, 200, 0.1),
    ],
)
def test_a_speed_that_swings_too_quickly_is_named_and_not_repaired(lines, order, share):
    result = gk.analyze(rig(lines), *cogging(order, share).edges(lines, 1024))
    assert_named(result, "speed_unresolved", "more lines")
    assert result.signal.faults == ()


def test_a_speed_that_swings_only_in_the_last_fifth():
    train = Train(points=500_000)
    onset = np.clip((train.time - 0.8 * train.time[-1]) * 50, 0, 1)
    train.drive(10 * train.time + onset * 0.3 / (2 * np.pi * 200) * np.sin(2 * np.pi * 2000 * train.time))
    assert_named(gk.analyze(rig(500), *train.edges(500, 1024)), "speed_unresolved")


@pytest.mark.parametrize(("order", "share"), [(12, 0.01), (37.3, 0.05)])
def test_a_swing_that_a_toothed_wheel_cannot_follow(order, share):
    result = gk.analyze(rig(WHEEL), *cogging(order, share).edges(WHEEL_LINES, 1024))
    assert_named(result, "speed_unresolved")


@pytest.mark.parametrize(("lines", "order", "share"), [(3600, 12, 0.3), (3600, 200, 0.05), (500, 12, 0.05)])
def test_a_swing_that_the_encoder_follows(lines, order, share):
    assert_as_sound(gk.analyze(rig(lines), *cogging(order, share).edges(lines, 1024)))


@pytest.mark.parametrize("pattern", ["random", "alternating"])
@pytest.mark.parametrize("lines", [100, 1000])
def test_line_errors_are_no_change_of_speed(lines, pattern):
    errors = np.random.default_rng(5).normal(size=lines) if pattern == "random" else np.arange(lines) % 2
    result = gk.analyze(rig(lines), *STEADY.edges(evenly(lines) + (errors + 4) * 5e-5, 1024))
    assert "speed_unresolved" not in codes(result)


def with_lines(side, pulses, places):
    """The result of an encoder whose lines lie at `places`, though the rig gives only its pulses."""
    counts, lines = [1000, 1024], [1000, 1024]
    counts[side], lines[side] = pulses, places
    return gk.analyze(rig(*counts), *STEADY.edges(*lines))


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("stripes", [8, 32, 500])
@pytest.mark.parametrize("width", [0.3, 0.9, 1.3, 2, 2.4])
def test_an_undeclared_joint(side, stripes, width):
    result = with_lines(side, stripes, np.sort((np.arange(stripes) / (stripes - 1 + width) + 0.3) % 1))
    assert_named(result, "encoder_pattern", f"joint = true under [{('input', 'output')[side]}]")
    assert float(result.warnings[0].message.split(" is ")[1].split()[0]) == pytest.approx(width, abs=0.02)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(("lines", "width"), [(2500, 0.6), (3600, 1.4), (20_000, 1.4)])
def test_an_undeclared_joint_of_a_fine_encoder(side, lines, width):
    result = with_lines(side, lines, np.arange(lines) / (lines - 1 + width))
    assert_named(result, "encoder_pattern", f"[{('input', 'output')[side]}]")


def test_a_joint_that_does_not_matter():
    rough = Train(ripple_rad=1e-3)
    result = gk.analyze(rig(500), *rough.edges(np.arange(500) / 500.04, 1024))
    assert "encoder_pattern" not in codes(result)
    assert "encoder_pattern" in codes(with_lines(0, 500, np.arange(500) / 500.04))


@pytest.mark.parametrize("side", [0, 1])
def test_undeclared_missing_slots(side):
    assert_named(with_lines(side, 36, np.delete(evenly(36), [15, 16, 34])), "encoder_pattern", "missing")
    assert_named(with_lines(side, 58, WHEEL_LINES), "encoder_pattern", "3 times as long")
    # With the right number of pulses one gap is bridged on every turn, just as if it were declared.
    assert with_lines(side, 60, WHEEL_LINES).verdict == "pass"


@pytest.mark.parametrize("output", [50, 100, 1024, 4096, 20_000])
@pytest.mark.parametrize("position", [0, 0.4])
def test_a_broken_tooth_on_the_encoders_own_shaft_is_no_joint(output, position):
    faults = [Runout("z2", 100), BrokenTooth("z2", 7, position=position)]
    _, result = measured(rig_of(output=output), faults, turns=10)
    assert (result.verdict, result.defects[0].kind) == ("fail", "broken")


@pytest.mark.parametrize("rpm", [(0, 3000), (3000, 0), (30, 60)])
def test_a_run_up_of_coarse_encoders_is_no_fault(rpm):
    sensor = Sensor(line_error_rad=1e-5)
    _, result = measured(rig_of(120, 512), [MeshRipple(0, 3)], rpm=rpm, input=sensor, output=sensor)
    assert result.verdict == "pass"


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("coarse-time", "coarse_time"),
        ("cogging-coarse", "speed_unresolved"),
        ("cogging-strong", "speed_unresolved"),
        ("tape-joint", "encoder_pattern"),
    ],
)
def test_the_shared_cases(shared, name, code):
    path = shared / "cases" / "stand" / name
    edges = np.load(path.with_suffix(".npz"))
    result = gk.analyze(gk.Rig.load(path.with_suffix(".toml")), edges["input"], edges["output"])
    assert_named(result, code)
    assert repairs(result) == (0, 0, 0, 0)
