"""The resampler, the tachometer's conditioning and the stream."""

import numpy as np
import pytest

import pygearkin as gk
from housing import Housing, rig_of
from pygearkin import vibration

PLAIN = rig_of()
TRAIN = rig_of((17, 43), (19, 41))


def amplitudes(shaft):
    return np.abs(np.fft.rfft(shaft.average)) * 2 / shaft.average.size


def codes(answer):
    return [notice.code for notice in answer.warnings]


def tone(turns=12, order=60):
    return Housing(turns, (16, 24)).hum(order, 1)


def analyzed(housing, tacho_s, rig=PLAIN, **options):
    return vibration.analyze(rig, housing.signal, sample_hz=housing.sample_hz, tacho_s=tacho_s, **options)


def kept(result, order=60):
    return amplitudes(result.shafts[0])[order]


@pytest.mark.parametrize("pulses", [1, 7, 60, 2500])
def test_a_run_up_is_averaged_to_its_closed_form(pulses):
    housing = Housing(30, (12, 24)).hum(3, 0.5).hum(100, 1)
    housing.signal += 9.81
    result = vibration.analyze(rig_of(pulses=pulses), **housing.record(pulses), max_order=102)
    angle = np.arange(256) / 256 * 2 * np.pi
    truth = 0.5 * np.cos(3 * angle) + np.cos(100 * angle)
    assert result.shafts[0].average == pytest.approx(truth, abs=2e-3 if pulses == 1 else 3e-4)


@pytest.mark.parametrize(
    ("order", "hz"),
    [(128, (20, 20)), (129, (7, 7)), (140, (16, 24)), *((n, (6, 24)) for n in (154, 250, 300, 500))],
)
def test_an_order_that_the_points_cannot_carry_is_80_db_down(order, hz):
    """From order 154 on it would fold back under max_order. Those must go even in a steep run-up."""
    result = vibration.analyze(PLAIN, **Housing(12, hz).hum(order, 1).record(), max_order=102)
    assert result.shafts[0].average.size == 256
    assert np.abs(result.shafts[0].average).max() < 1e-4


def test_reading_between_the_samples_leaves_no_images():
    result = vibration.analyze(PLAIN, **Housing(8, (20, 20)).hum(500, 1).record(), max_order=2000)
    lines = amplitudes(result.shafts[0])
    assert lines[500] == pytest.approx(1, abs=3e-4)
    assert np.delete(lines, 500).max() < 1e-4


def test_every_shaft_keeps_its_own_orders():
    speeds = 1, 17 / 43, 17 / 43 * 19 / 41
    housing = Housing(100, (16, 24)).hum(5, 1).hum(11 * speeds[1], 2).hum(29 * speeds[2], 3)
    result = vibration.analyze(TRAIN, **housing.record(), max_order=100)
    for shaft, speed, order, size in zip(result.shafts, speeds, (5, 11, 29), (1, 2, 3), strict=True):
        assert amplitudes(shaft)[order] == pytest.approx(size, abs=0.05)
        assert np.delete(amplitudes(shaft), order).max() < 0.1
        assert shaft.speed_hz == pytest.approx(20 * speed, rel=1e-3)


@pytest.mark.parametrize("turns", [10, 70])
def test_the_spectrum_shows_mesh_lines_and_lines_of_no_shaft(turns):
    housing = Housing(turns, (16, 24)).hum(34, 1).hum(19 * 17 / 43, 0.5).hum(3.57, 0.25).hiss(0.05)
    result = vibration.analyze(TRAIN, **housing.record(), max_order=100)
    assert [mesh.harmonics for mesh in result.meshes] == [
        pytest.approx((0, 1, 0), abs=0.015),
        pytest.approx((0.5, 0, 0), abs=0.015),
    ]
    lines = result.lines
    assert [line.order for line in lines[:3]] == pytest.approx([34, 7.512, 3.57], abs=0.015)
    assert [line.amplitude for line in lines[:3]] == pytest.approx([1, 0.5, 0.25], rel=0.015)
    assert [line.sources for line in lines[:3]] == [("z1:z2",), ("z3:z4",), ()]
    assert lines[3].amplitude < 0.01


def test_the_whole_signals_figures_are_numpys():
    housing = tone().hiss(0.3)
    housing.signal += 1e6
    result, x = analyzed(housing, housing.tacho_s()), housing.signal - housing.signal.mean()
    truth = x.std(), np.abs(x).max() / x.std(), np.mean(x**4) / x.var() ** 2
    assert (result.rms, result.crest_factor, result.kurtosis) == pytest.approx(truth)


@pytest.mark.parametrize("pulses", [2, 9, 10])
def test_uneven_pulses_are_learned(pulses):
    places = np.random.default_rng(3).uniform(-0.1, 0.1, pulses)
    result = analyzed(
        tone(), tone().tacho_s(pulses, places - places[0] * (places[0] < 0)), rig_of(pulses=pulses)
    )
    assert kept(result) == pytest.approx(1, abs=2e-3)
    assert result.tacho.unevenness == pytest.approx(np.abs(places - np.roll(places, 1)).max(), rel=0.02)


def test_a_swinging_speed_is_not_taken_for_uneven_pulses():
    housing = Housing(12, (5, 7), wobble=0.1).hum(60, 1)
    result = analyzed(housing, housing.tacho_s(10), rig_of(pulses=10))
    assert (kept(result), result.tacho.unevenness) == (pytest.approx(1, abs=1e-3), None)


def spoilt(tacho_s):
    extra = [
        tacho_s[n] + share * (tacho_s[n + 1] - tacho_s[n]) for n, share in ((50, 0), (90, 0.5), (130, 0.8))
    ]
    return np.sort([*np.delete(tacho_s, [200, 300, 301, 302]), *extra])


def test_lost_and_extra_pulses_are_repaired():
    result = analyzed(tone(), spoilt(tone().tacho_s()))
    assert (result.tacho.lost, result.tacho.extra, codes(result)) == (4, 3, ["tacho_repaired"])
    assert kept(result) == pytest.approx(1, abs=1e-3)


def test_a_lost_pulse_of_one_a_turn_is_put_back_in_a_run_up():
    result = analyzed(tone(), np.delete(tone().tacho_s(1), 6), rig_of(pulses=1))
    assert result.tacho.lost == 1
    assert kept(result) > 0.95  # a pulse put halfway between its neighbours leaves 0.7


def test_missing_slots_both_edges_a_joint_and_a_delay_come_from_the_rig():
    housing = tone()
    edges = housing.tacho_s(36)
    for tacho_s, encoder in (
        (edges[np.arange(edges.size) % 36 < 34], {"pulses": 36, "missing": [34, 35]}),
        (housing.tacho_s(72, [0, -0.6]), {"pulses": 36, "edge": "both"}),
        (housing.tacho_s(36, -np.arange(36) / 36), {"pulses": 36, "joint": True}),
        (edges + 4e-4, {"pulses": 36, "delay_s": 4e-4}),
    ):
        result = analyzed(housing, tacho_s, rig_of(**encoder))
        assert (result.shafts[0].average[0], codes(result)) == (pytest.approx(1, abs=5e-3), [])


def test_after_a_dropout_the_longest_stretch_is_used():
    housing = tone(20)
    edges = housing.tacho_s()
    result = analyzed(housing, np.delete(edges, np.s_[300:337]))
    assert (result.tacho.start_s, result.tacho.end_s) == pytest.approx((edges[337], edges[-1]))
    assert (kept(result), codes(result)) == (pytest.approx(1, abs=1e-3), ["partial_record"])


def test_a_record_from_rest_on_another_clock():
    housing = Housing(12, (0, 24)).hum(60, 1)
    result = analyzed(housing, housing.tacho_s() + 1000, start_s=1000)
    assert kept(result) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_cutting_the_stream_and_taking_snapshots_change_nothing(seed):
    housing, rng = Housing(50, (6, 8)).hum(17, 1).hiss(0.3), np.random.default_rng(seed)
    pulses = (10, 60, 300)[seed]
    rig, edges = rig_of((17, 43), pulses=pulses), np.delete(spoilt(housing.tacho_s(pulses)), np.s_[400:420])
    whole = analyzed(housing, edges, rig, max_order=100)
    analyzer = vibration.Analyzer(rig, sample_hz=housing.sample_hz, max_order=100)
    cuts = [np.split(part, np.sort(rng.integers(0, part.size, 300))) for part in (housing.signal, edges)]
    for n, (samples, tacho_s) in enumerate(zip(*cuts, strict=True)):
        analyzer.push(samples, tacho_s)
        if n == 150:
            assert 3 < analyzer.snapshot().shafts[0].turns < whole.shafts[0].turns
            with pytest.raises(gk.InputError, match="backwards"):
                analyzer.push(samples, [0.0])
    cut = analyzer.finish()
    assert cut == whole
    assert np.array_equal(cut.shafts[1].average, whole.shafts[1].average)
    assert np.array_equal(cut.spectrum.amplitudes, whole.spectrum.amplitudes)
    with pytest.raises(gk.StateError):
        analyzer.push([1.0])


def test_a_long_stream_holds_few_samples():
    analyzer = vibration.Analyzer(rig_of(pulses=10), sample_hz=50_000, max_order=100)
    second = np.cos(2 * np.pi * 60 * np.arange(50_000) / 2000)
    for n in range(60):
        analyzer.push(second, n + np.arange(250) / 250)
    assert analyzer._record.stream.held() < 400_000
    assert kept(analyzer.finish()) == pytest.approx(1, abs=3e-4)


def test_a_silent_channel_is_reported_and_nothing_is_lost(monkeypatch):
    monkeypatch.setattr("pygearkin.vibration._analyzer._MAX_BACKLOG", 20_000)
    housing = tone()
    analyzer = vibration.Analyzer(PLAIN, sample_hz=housing.sample_hz, max_order=100)
    analyzer.push(housing.signal, housing.tacho_s())
    analyzer.push(housing.signal, 10 + np.arange(30_000))
    with pytest.raises(gk.InputError, match="no steady pulses"):
        analyzer.push(housing.signal)
    with pytest.raises(gk.InputError, match="ahead of the signal"):
        analyzer.push(tacho_s=[1e6])
    assert kept(analyzer.finish()) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda r: {"tacho_s": r["tacho_s"] + 100}, "does not overlap"),
        (lambda r: {"tacho_s": r["tacho_s"] - 100}, "does not overlap"),
        (lambda r: {"tacho_s": r["tacho_s"][:150]}, "too few revolutions"),
        (lambda r: {"signal": r["signal"][:2000]}, "too few revolutions"),
        (lambda r: {"tacho_s": np.sort(np.random.default_rng(0).uniform(0, 0.6, 700))}, "steady running"),
        (lambda r: {"tacho_s": np.zeros(700)}, "steady running"),
        (lambda r: {"tacho_s": r["tacho_s"] / 1e4}, "too few samples in a revolution"),
        (lambda r: {"tacho_s": []}, "no edges"),
        (lambda r: {"tacho_s": r["tacho_s"][::-1]}, "backwards"),
        (lambda r: {"signal": []}, "no samples"),
        (lambda r: {"signal": np.ones(20_000)}, "constant"),
        (lambda r: {"signal": np.insert(r["signal"], 7, np.nan)}, r"signal\[7\] is nan"),
        (lambda r: {"signal": np.ones((9, 2))}, "one-dimensional"),
        (lambda r: {"signal": np.ma.masked_less(r["signal"], 0)}, "masked"),
        (lambda r: {"sample_hz": 0}, "sample_hz"),
        (lambda r: {"max_order": -1}, "max_order"),
        (lambda r: {"earlier": [1]}, "earlier"),
        (lambda r: {"rig": "rig.toml"}, "gk.Rig"),
    ],
)
def test_an_unusable_record_is_named(change, named):
    record = tone().record() | {"rig": PLAIN}
    with pytest.raises(gk.GearkinError, match=named):
        vibration.analyze(**record | change(record))
