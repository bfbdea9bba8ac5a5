"""Real captures by other people, against the figures published with them."""

import numpy as np
import pytest

import capture_files as files
import pygearkin as gk
from pygearkin.io import Capture


@pytest.fixture
def recordings(shared):
    return shared / "recordings"


@pytest.mark.parametrize(
    ("name", "channel", "edge", "count"),
    [
        ("gear-pair.csv", "in_A", "rising", 3478),
        ("gear-pair.csv", "out_A", "rising", 1794),
        ("steps.sr", "3", "rising", 739),
        ("steps.sr", "5", "rising", 739),
        ("clock-1mhz.sr", "1", "rising", 1_002_512),
        ("chronovu.vcd", "Channel_3", "both", 1280),
        ("sigrok.vcd", "TCK", "both", 9543),
        ("saleae-digital.bin", 0, "both", 11_158),
        ("digital.tdms", 0, "rising", 10_000),
    ],
)
def test_edge_counts(name, channel, edge, count, recordings):
    with Capture(recordings / name) as capture:
        assert capture.edges(channel, edge=edge)[0].size == count
        assert capture.warnings == ()


def test_the_saleae_export_starts_high(recordings):
    assert files.read(recordings / "saleae-digital.bin", [0])[0][0][0][1] == 0


def test_a_session_without_a_rate_asks_for_it(recordings):
    with pytest.raises(gk.InputError, match="--sample-hz"):
        files.read(recordings / "steps-no-rate.sr", ["3"])
    assert files.read(recordings / "steps-no-rate.sr", ["3", "5"], sample_hz=12e6) == files.read(
        recordings / "steps.sr", ["3", "5"]
    )


def test_the_native_file_is_refused_with_the_way_to_export(recordings):
    with pytest.raises(gk.InputError, match="Export Raw Data"):
        Capture(recordings / "native.sal")


def quadrature_steps(a, b):
    """+1 or -1 for each change of either line."""
    levels = [1 - a[0][1], 1 - b[0][1]]
    steps = []
    for _, line, level in sorted(
        (tick, line, level) for line, pairs in enumerate((a, b)) for tick, level in pairs
    ):
        levels[line] = level
        steps.append(1 if (levels[0] != levels[1]) == (line == 0) else -1)
    return np.array(steps)


def test_the_mouse_quadrature(recordings):
    steps = quadrature_steps(*files.read(recordings / "quadrature.sr", ["XA", "XB"])[0])
    assert (steps.size, abs(steps.sum()), np.count_nonzero(np.diff(steps))) == (560, 128, 73)


def test_the_gear_pair_quadrature_totals(recordings):
    lines = files.read(recordings / "gear-pair.csv", range(4))[0]
    first, second = quadrature_steps(*lines[:2]).sum(), quadrature_steps(*lines[2:]).sum()
    assert (abs(first), abs(second), np.sign(first * second)) == (13_904, 7177, -1)


def test_the_flywheel_pitches(recordings):
    with Capture(recordings / "flywheel-intervals.csv") as capture:
        ticks, _ = capture.edges()
    pitches = gk.calibrate(ticks, pulses=6).pitches
    np.testing.assert_allclose(pitches, [0.9923, 1.0002, 1.0089, 1.0146, 0.9964, 0.9871], atol=5e-4)


def test_the_tooth_sensor_shows_its_wheel(recordings):
    """Its long gap returns after the same number of teeth on every turn, so none is lost or doubled."""
    with Capture(recordings / "crank-analog.csv") as capture:
        intervals = np.diff(capture.edges()[0])
    gaps = np.flatnonzero(intervals > 1.5 * np.median(intervals))
    assert gaps.size > 10
    assert len(set(np.diff(gaps[np.diff(gaps, prepend=-9) > 1]))) == 1


def analyze(recordings, name, rig=None):
    return gk.analyze_file(recordings / f"{name}.csv", rig or gk.Rig.load(recordings / f"{name}.toml"))


def test_the_gear_pair_slips(recordings):
    result = analyze(recordings, "gear-pair")
    assert (result.verdict, result.edges.input, result.edges.output) == ("invalid", 3478, 1794)
    assert result.ratio.measured == pytest.approx(1.937, abs=1e-3)
    assert "ratio_mismatch" in [notice.code for notice in result.warnings]
    assert [(side.lost, side.extra) for side in (result.signal.input, result.signal.output)] == [(0, 0)] * 2
    for time_s in (1.494, 2.913):
        assert any(abs(spike.time_s - time_s) < 0.005 for spike in result.spikes)


def test_the_cam_wheel(recordings):
    result = analyze(recordings, "cam-24-1")
    assert (result.counts.min, result.counts.max) == (24, 24)
    assert result.error.peak_to_peak_rad == pytest.approx(7.73e-4, rel=0.01)


def test_the_running_engine(recordings):
    result = analyze(recordings, "crank-cam")
    assert result.ratio.measured == pytest.approx(2, abs=5e-4)
    assert (result.signal.output.extra, result.signal.output.lost, result.signal.input.lost) == (2, 0, 0)


def test_the_noisy_start_blames_the_cranks_extra_tooth(recordings):
    """The crank wheel has twelve teeth and an extra one, and the second cam four."""
    rig = gk.Rig(gk.Encoder(12), gk.Encoder(4, channel="Channel 2"), [gk.Mesh(ratio="2/1")])
    result = analyze(recordings, "crank-cam-noisy", rig)
    assert (result.verdict, result.warnings[0].code) == ("invalid", "signal_uncertain")
    assert result.warnings[0].message.startswith("The input channel had 0 lost and")
