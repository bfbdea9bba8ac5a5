"""Speed and vibration against motions whose closed form is written down here."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pygearkin as gk
from pygearkin import simulate

WAVES = {1: 2e-3, 2: 1e-3, 5: 3e-4}


def vibration(angle, waves=WAVES):
    return sum(size * np.sin(order * angle + order) for order, size in waves.items())


def passing(lines, turns=12, waves=WAVES, first=0):
    """The times and angles at which `lines`, given in turns, pass in a run-up from 10 Hz at 2 Hz/s."""
    angle = math.tau * (np.arange(1, turns + 1)[:, None] + lines).ravel()[first:]
    smooth = (angle - vibration(angle, waves)) / math.tau
    return (np.sqrt(100 + 4 * smooth) - 10) / 2, angle


def even(pulses, *shares):
    return (np.arange(pulses)[:, None] + [0, *shares]).ravel() / pulses


def amplitudes(found, orders=tuple(WAVES)):
    return np.interp(orders, found.orders, found.amplitude_rad)


def test_a_run_up_with_three_orders():
    times, angle = passing(even(500))
    found = gk.torsion(gk.Encoder(500), times)
    assert found.time_s == pytest.approx(times - times[0])
    assert found.angle_rad == pytest.approx(angle - angle[0])
    assert np.abs(found.vibration_rad - vibration(angle)).max() < 1e-9
    slope = sum(order * size * np.cos(order * angle + order) for order, size in WAVES.items())
    assert found.speed_hz[1:-1] == pytest.approx(((10 + 2 * times) / (1 - slope))[1:-1], 1e-5)
    assert amplitudes(found) == pytest.approx(list(WAVES.values()), 1e-3)
    assert amplitudes(found, [3, 4, 7.5]).max() < 1e-6
    assert (found.lost, found.extra, found.warnings) == (0, 0, ())
    assert repr(found).startswith("<Torsion over 12.0 turns")


@pytest.mark.parametrize(("order", "smoothing_turns"), [(0.5, 8), (2.37, 8), (17.77, 3), (0.2, 20)])
def test_orders_that_are_not_whole(order, smoothing_turns):
    times, _ = passing(even(100), 60, {order: 1e-3})
    found = gk.torsion(gk.Encoder(100), times, smoothing_turns=smoothing_turns)
    assert found.orders[found.amplitude_rad.argmax()] == pytest.approx(order, abs=0.005)
    assert found.amplitude_rad.max() == pytest.approx(1e-3, 0.05)


def test_a_smooth_coast_down_has_no_vibration():
    times = -20 * np.log(1 - np.arange(20_000) / 100 / 400)
    found = gk.torsion(gk.Encoder(100), times)
    quartic_rad = math.tau * 10 / 20**3 * 0.4**4 / 24  # what a cubic leaves over 4 turns at 10 Hz
    assert np.ptp(found.vibration_rad) < quartic_rad
    assert found.speed_hz == pytest.approx(20 * np.exp(-times / 20), 1e-4)


def without(lines, slots, pulses):
    return lines[~np.isin(np.floor(lines * pulses + 1e-9), slots)]


SCATTERED = even(200) + 5e-5 * np.random.default_rng(0).standard_normal(200)
WHEELS = {
    "plain": (gk.Encoder(200), even(200)),
    "duty": (gk.Encoder(200, edge="both"), even(200, 0.3)),
    "quadrature": (gk.Encoder(100, channel_b="B"), even(100, 0.2, 0.45, 0.65)),
    "60-2": (gk.Encoder(60, missing=[58, 59]), even(60)[:58]),
    "36-2-1": (gk.Encoder(36, missing=[17, 34, 35]), without(even(36), [17, 34, 35], 36)),
    "60-2, both": (gk.Encoder(60, missing=[58, 59], edge="both"), even(60, 0.7)[:116]),
    "short joint": (gk.Encoder(100, joint=True), np.arange(100) / 99.4),
    "long joint": (gk.Encoder(100, joint=True, edge="both"), even(100, 0.5) * 100 / 100.3),
    "calibrated": (
        gk.Encoder(200, calibration=gk.Calibration(np.diff(SCATTERED, append=SCATTERED[0] + 1))),
        SCATTERED,
    ),
    "12+1": (gk.Encoder(13, calibration=gk.Calibration([1, 2] + [3] * 11)), np.r_[0, 1, 3:36:3] / 36),
}


@pytest.mark.parametrize("name", WHEELS)
@pytest.mark.parametrize("first", [0, 7, 57])
def test_uneven_edges_are_no_vibration(name, first):
    encoder, lines = WHEELS[name]
    times, angle = passing(lines, first=first)
    found = gk.torsion(encoder, times)
    assert (found.lost, found.extra, found.warnings) == (0, 0, ())
    assert np.ptp(found.vibration_rad - vibration(angle)) < 0.01 * np.ptp(vibration(angle))
    orders = [order for order in (1, 2) if order < lines.size / 10]  # the documented range
    assert amplitudes(found, orders) == pytest.approx([WAVES[order] for order in orders], 0.02)


@pytest.mark.parametrize("name", [name for name in WHEELS if name != "12+1"])
@given(st.floats(0, 1), st.integers(1, 3), st.floats(0, 1), st.floats(0.0001, 0.98))
def test_lost_and_extra_pulses_are_no_vibration(name, lost_at, count, extra_at, position):
    encoder, lines = WHEELS[name]
    times, _ = passing(lines)
    edges = 1 if lines.size <= encoder.pulses else 2
    half = times.size // 2
    n, m = 6 + int(lost_at * (half - 30)), half + int(extra_at * (half - 8))
    added = times[m] + (position + 0.01 * np.arange(edges)) * (times[m + 1] - times[m])
    spoilt = np.sort(np.append(np.delete(times, np.arange(n, n + count * edges)), added))
    found, clean = gk.torsion(encoder, spoilt), gk.torsion(encoder, times)
    assert (found.lost, found.extra, found.warnings) == (count * edges, edges, ())
    # Three lost teeth beside a gap of the coarsest wheel hide nearly a whole cycle of order 5.
    unseen = WAVES[5] if encoder.pulses == 36 else 0
    assert (
        np.abs(found.vibration_rad - clean.vibration_rad).max() < 0.05 * np.ptp(clean.vibration_rad) + unseen
    )


@pytest.mark.parametrize(
    ("encoder", "lines"),
    [
        (gk.Encoder(5, joint=True), np.arange(5) / 5.4),
        (gk.Encoder(3, joint=True, edge="both"), even(3, 0.4) * 3 / 3.3),
        (gk.Encoder(8, missing=[7], edge="both"), even(8, 0.4)[:14]),
        (gk.Encoder(40, joint=True, missing=[10, 11]), np.delete(np.arange(40), [10, 11]) / 40.3),
        (gk.Encoder(50, joint=True, edge="both"), np.r_[even(50, 0.5)[:99], 49.65 / 50] * 50 / 50.35),
        (gk.Encoder(5000, missing=[4999]), even(5000)[:-1]),
    ],
    ids=["5 stripes", "3 stripes, both", "8-1, both", "joint and gap", "joint in two intervals", "5000-1"],
)
def test_rare_wheels_are_laid_out(encoder, lines):
    times, angle = passing(lines, waves={}, first=2)
    assert gk.torsion(encoder, times).angle_rad == pytest.approx(angle - angle[0], abs=1e-6)


@pytest.mark.parametrize("position", np.arange(0.3, 0.7, 0.02))
def test_an_extra_pulse_in_a_wide_joint_is_taken_out(position):
    times, _ = passing(np.arange(20) / 20.35)
    for n in 39, 199:
        spoilt = np.insert(times, n + 1, times[n] + position * (times[n + 1] - times[n]))
        found = gk.torsion(gk.Encoder(20, joint=True), spoilt)
        assert (found.lost, found.extra, found.warnings) == (0, 1, ())


def test_a_dropout_of_a_tenth_of_a_turn_is_repaired():
    times, _ = passing(even(1000))
    found = gk.torsion(gk.Encoder(1000), np.delete(times, np.s_[5000:5100]))
    assert (found.lost, found.extra, found.warnings) == (100, 0, ())
    assert found.time_s == pytest.approx(times - times[0], abs=1e-6)


def test_a_wrapping_counter():
    times, _ = passing(even(200))
    ticks = np.rint(times * 80e6).astype(np.int64)
    wrapped = gk.torsion(gk.Encoder(200, counter_bits=16), (ticks % 2**16).astype(np.uint16), clock_hz=80e6)
    assert wrapped.time_s == pytest.approx(times - times[0], abs=2e-8)
    assert amplitudes(wrapped) == pytest.approx(list(WAVES.values()), 1e-3)


@pytest.mark.parametrize("pulses", [1024, 4096, 20_000])
def test_a_broken_tooth_is_motion_and_no_lost_pulse(pulses):
    rig = gk.Rig(gk.Encoder(100), gk.Encoder(pulses), [gk.Mesh(19, 47)])
    faults = [simulate.BrokenTooth("z1", 7), simulate.Runout("z2", amplitude_rad=0.016)]
    sim = simulate.Simulation(rig, faults=faults)
    found = gk.torsion(rig.output, sim.edges()[1])
    assert (found.lost, found.extra) == (0, 0)
    expected = sim.error_rad(math.tau * 25 * 19 / 47 * found.time_s)
    assert np.ptp(found.vibration_rad - expected) < 0.1 * -sim.truth().defects[0].peak_rad


def test_a_jump_of_no_whole_count_is_reported():
    times, _ = passing(even(200))
    times[1000:] += 1.5 * (times[1000] - times[999])
    found = gk.torsion(gk.Encoder(200), times)
    assert [warning.code for warning in found.warnings] == ["uncertain_pulses"]
    assert found.lost == 0


def test_another_encoders_calibration_is_not_applied():
    encoder, _ = WHEELS["calibrated"]
    times, _ = passing(even(200) + 5e-5 * np.random.default_rng(1).standard_normal(200))
    found = gk.torsion(encoder, times)
    assert [warning.code for warning in found.warnings] == ["calibration_unaligned"]
    assert np.array_equal(found.vibration_rad, gk.torsion(gk.Encoder(200), times).vibration_rad)


@pytest.mark.parametrize("pulses", [1, 2, 60, 1000])
def test_a_run_from_rest_to_rest(pulses):
    rig = gk.Rig(gk.Encoder(pulses), gk.Encoder(1))
    for rpm in (0, 600), (600, 0):
        found = gk.torsion(rig.input, simulate.Simulation(rig, turns=50, rpm=rpm).edges()[0])
        assert (found.lost, found.extra, found.warnings) == (0, 0, ())
        assert np.ptp(found.vibration_rad) < 1e-8
        assert found.speed_hz[1:-1] == pytest.approx(np.abs(found.time_s - rpm[0] / 60)[1:-1])


@pytest.mark.parametrize(
    ("encoder", "ticks", "message"),
    [
        (gk.Encoder(10), np.arange(100), "clock_hz"),
        (gk.Encoder(10), [], "needs 31 edges"),
        (gk.Encoder(10), np.arange(25.0), "needs 31 edges"),
        (gk.Encoder(8, joint=True), np.arange(18.0), "needs 31 edges"),
        (gk.Encoder(10), -np.arange(99.0), "backwards"),
        (gk.Encoder(10), np.cumsum(np.random.default_rng(0).uniform(0, 1, 999)), "good pulses"),
        (gk.Encoder(10), np.cumsum(np.resize([0.01, 1], 999)), "good pulses"),
        (gk.Encoder(60, missing=[0, 1]), np.arange(999.0), "do not show the gaps"),
        (10, np.arange(99.0), "gk.Encoder"),
    ],
)
def test_unusable_edges_are_refused(encoder, ticks, message):
    with pytest.raises(gk.GearkinError, match=message):
        gk.torsion(encoder, ticks)


def test_the_shared_bad_signal_reads_like_the_clean_one(shared):
    rig = gk.Rig.load(shared / "cases" / "pair-bad-signal.toml")
    for name, side, faults in (
        ("pair-bad-signal", "input", (1, 1)),
        ("pair-bad-signal", "output", (3, 1)),
        ("pair-broken", "output", (0, 0)),
        ("gearbox-worn", "output", (0, 0)),
    ):
        with np.load(shared / "cases" / f"{name}.npz") as case:
            found = gk.torsion(getattr(rig, side), case[side], clock_hz=rig.clock_hz)
        assert (found.lost, found.extra) == faults


def test_calibration_takes_the_magnets_out_of_the_real_flywheel(shared):
    seconds = np.cumsum(np.loadtxt(shared / "recordings" / "flywheel-intervals.csv"))
    encoder = gk.Encoder(6)
    raw = gk.torsion(encoder, seconds[30_001:])
    found = gk.torsion(replace(encoder, calibration=gk.calibrate(seconds[:30_000], 6)), seconds[30_001:])
    assert amplitudes(found, 1) < 0.02 * amplitudes(raw, 1)
