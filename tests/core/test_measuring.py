"""Counts and error against NumPy and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pygearkin as gk
from core_reference import CLOCK_HZ, measured, reference, rig_of
from pygearkin import simulate


@given(
    st.integers(200, 5000),
    st.integers(20, 3000),
    st.integers(13, 60),
    st.integers(13, 60),
    st.integers(0, 999),
)
def test_the_core_agrees_with_numpy(input_pulses, output_pulses, driver, driven, seed):
    rig = rig_of(input_pulses, output_pulses, [(driver, driven, 2)])
    faults = [simulate.Runout("z2", 80), simulate.MeshRipple(0, 5)]
    edges = simulate.Simulation(rig, turns=2.5, rpm=900, faults=faults, start_rad=seed).edges()
    counts, error = reference(rig, *edges)
    result = gk.analyze(rig, *edges, trace=True)
    np.testing.assert_array_equal(result.trace.counts, counts)
    np.testing.assert_allclose(result.trace.error_rad, error, rtol=0, atol=1e-12)
    assert (result.counts.min, result.counts.max) == (counts.min(), counts.max())
    assert result.error.peak_to_peak_rad == pytest.approx(np.ptp(error), abs=1e-12)
    cumulative = np.cumsum([0, *(counts - result.counts.nominal)])
    assert result.counts.peak_to_peak == pytest.approx(np.ptp(cumulative), abs=1e-6)
    whole = -2 * np.pi * cumulative / (input_pulses * driven / driver)
    np.testing.assert_allclose(
        result.trace.whole_error_rad - result.trace.whole_error_rad[0], whole, atol=1e-9
    )


def test_the_noise_of_a_perfect_pair_is_the_clocks():
    rig, ticks_per_step = rig_of(), 1279.3731
    steps = np.arange(80_000.0)
    positions = 3.3 + np.arange(13_000) * (2500 * 2.5 / 1024)
    edges = [np.floor(each * ticks_per_step).astype(np.int64) for each in (steps, positions)]
    # The output edge's rounding, and two thirds as much variance from the two input edges around it.
    floor_rad = np.sqrt((1 + 2 / 3) / 12) / ticks_per_step * 2 * np.pi / 6250
    assert 0.5 * floor_rad < gk.analyze(rig, *edges, trace=True).trace.error_rad.std() < 1.2 * floor_rad


@pytest.mark.parametrize("offset", [1 << 61, -(1 << 62), (1 << 63) - 5_000_000])
def test_where_the_clock_starts_changes_no_error(offset):
    run = simulate.worn_gearbox()
    edges = run.edges()
    plain = gk.analyze(run.rig, *edges, trace=True)
    moved = gk.analyze(
        run.rig, *(ticks.astype(np.uint64) + np.uint64(offset % 2**64) for ticks in edges), trace=True
    )
    np.testing.assert_array_equal(moved.trace.error_rad, plain.trace.error_rad)
    assert (moved.defects, moved.shafts) == (plain.defects, plain.shafts)


# At 10 output turns a second, rounding both channels to ticks spans 1.6e-6 rad.
@pytest.mark.parametrize(("input_pulses", "most_rad"), [(2500, 2e-6), (60, 1e-5)])
def test_the_error_is_right_under_changing_speed(input_pulses, most_rad):
    rig = rig_of(input_pulses)
    run, result = measured(rig, [simulate.Runout("z2", 30)], trace=True, rpm=(300, 1500), speed_ripple=0.05)
    trace = result.trace
    expected = run.error_rad(trace.angle_rad - trace.error_rad)
    assert np.ptp((trace.error_rad - expected)[20:-20]) < most_rad


def test_speed_and_turns():
    _, result = measured(rig_of(), turns=6, rpm=1200)
    assert (result.speed.input_hz, result.speed.output_hz, result.turns) == pytest.approx(
        (20, 8, 6), rel=1e-3
    )


def test_single_flank_figures_of_a_sine_and_its_ripple():
    rig = rig_of(output=8192, meshes=[(19, 47, 2)])
    long_rad, short_rad, um_per_rad = 1e-3, 1e-4, 47e3
    _, result = measured(rig, [simulate.Runout("z2", amplitude_rad=long_rad)])
    assert result.error.total_composite_um == pytest.approx(2 * long_rad * um_per_rad, rel=0.002)
    assert result.error.tooth_to_tooth_rad == pytest.approx(2 * long_rad * np.sin(np.pi / 47), rel=0.01)
    assert result.error.long_wave_um == pytest.approx(2 * long_rad * np.sinc(3 / 47) * um_per_rad, rel=0.002)
    _, result = measured(
        rig, [simulate.Runout("z2", amplitude_rad=long_rad), simulate.MeshRipple(0, amplitude_rad=short_rad)]
    )
    assert result.error.short_wave_um == pytest.approx(2 * short_rad * um_per_rad, rel=0.01)


def test_a_long_stream_averages_noise_away_beyond_the_window():
    rig = rig_of(500, 256, [(19, 47, 2)])
    sensor = simulate.Sensor(jitter_s=2000 / CLOCK_HZ / 10)
    short, long = (measured(rig, turns=turns, output=sensor)[1].shafts[1] for turns in (16, 1000))
    assert long.spread_rad == pytest.approx(short.spread_rad, rel=0.1)
    assert short.signature.error_rad.std() == pytest.approx(short.spread_rad / 4, rel=0.2)
    assert long.signature.error_rad.std() < short.signature.error_rad.std() / 4


def test_the_spectrum_has_each_line_once():
    faults = [
        simulate.Runout("z1", amplitude_rad=3e-4),
        simulate.GhostOrder("z2", 131, amplitude_rad=4e-5),
        simulate.MeshRipple(0, amplitude_rad=[1e-4, 2e-5]),
    ]
    _, result = measured(rig_of(meshes=[(19, 47, 2)]), faults)
    spectrum = result.spectrum()
    strong = spectrum.amplitude_rad > 2e-6
    assert spectrum.orders[strong] == pytest.approx([47 / 19, 47, 94, 131])
    assert spectrum.amplitude_rad[strong] == pytest.approx([3e-4, 1e-4, 2e-5, 4e-5], rel=0.02)
    assert spectrum.sources[strong].tolist() == ["shaft 0", "mesh 0", "mesh 0", "shaft 1"]
    assert [(ghost.shaft, ghost.order) for ghost in result.ghost_orders] == [(1, 131)]


@pytest.mark.parametrize(
    ("meshes", "gear", "order", "per_output_turn"),
    [
        ([(20, 50, 3.15)], "z2", 113, 113),
        ([(20, 50, 3.15)], "z2", 135, 135),  # also the pinion's order 54
        ([(20, 50, 3.15)], "z1", 46, 115),
        ([(20, 40, 2)], "z1", 146, 292),
        ([(24, 36, 2)], "z2", 137, 137),
        ([(24, 36, 2), (18, 45, 2)], "z2", 113, 282.5),
    ],
)
def test_one_ghost_order_is_one_line_where_shafts_share_orders(meshes, gear, order, per_output_turn):
    _, result = measured(rig_of(meshes=meshes), [simulate.GhostOrder(gear, order, amplitude_rad=4e-5)])
    (ghost,) = result.ghost_orders
    assert ghost.order * result.shafts[ghost.shaft].order == per_output_turn
    assert ghost.amplitude_rad == pytest.approx(4e-5, rel=0.05)
    spectrum = result.spectrum()
    assert np.diff(spectrum.orders).min() > 0.1
    assert spectrum.orders[spectrum.amplitude_rad.argmax()] == per_output_turn


def test_a_faint_ghost_order_is_listed_beside_a_strong_one():
    faults = [simulate.GhostOrder("z2", 113, 5), simulate.GhostOrder("z1", 73, 0.4)]
    _, result = measured(rig_of(), faults)
    assert [(ghost.shaft, ghost.order) for ghost in result.ghost_orders] == [(0, 73), (1, 113)]
    spectrum = result.spectrum()
    assert spectrum.orders[spectrum.amplitude_rad > 0.75 * result.ghost_orders[0].amplitude_rad].tolist() == [
        113,
        182.5,
    ]


@pytest.mark.parametrize("seed", range(5))
def test_tooth_to_tooth_is_the_largest_swing_within_any_pitch(seed):
    faults = [simulate.Runout("z1", 30), simulate.PitchErrors("z2", 4.0), simulate.MeshRipple(0, 3)]
    _, result = measured(rig_of(meshes=[(19, 47, 2)]), faults, trace=True, turns=3, seed=seed)
    pitches = np.lib.stride_tricks.sliding_window_view(result.trace.error_rad, 1024 // 47 + 1)
    assert result.error.tooth_to_tooth_rad == pytest.approx(np.ptp(pitches, axis=1).max(), rel=1e-9)
