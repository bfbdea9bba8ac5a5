"""Generated cases with known faults, and other people's real captures."""

import json
from dataclasses import asdict, replace

import pytest

import pygearkin as gk
from core_reference import codes

CASES = [
    "pair-teeth",
    "pair-runout",
    "pair-broken",
    "gearbox-worn",
    "two-nicks",
    "healthy",
    "pair-bad-signal",
    "pair-reversing",
]


@pytest.mark.parametrize("name", CASES)
def test_a_case_agrees_with_its_truth(shared, name):
    folder = shared / "cases"
    truth = json.loads((folder / "truth.json").read_text())[name]
    capture = folder / (f"{name}.csv" if name == "pair-reversing" else f"{name}.npz")
    result = gk.analyze_file(capture, gk.Rig.load(folder / f"{name}.toml"), trace=True)

    found = sorted(result.defects, key=lambda defect: defect.shaft)
    for defect, true in zip(found, sorted(truth["defects"], key=lambda d: d["shaft"]), strict=True):
        assert (defect.shaft, defect.kind) == (true["shaft"], true["kind"])
        assert true["gear"] in defect.candidates
        for size in ("peak_rad", "height_um", "thickness_fraction"):
            assert getattr(defect, size) == pytest.approx(true[size], rel=0.1)
    assert result.verdict == ("fail" if any(defect.kind == "broken" for defect in found) else "pass")

    largest = max(*truth["first_order_rad"], *(abs(defect["peak_rad"]) for defect in truth["defects"]), 0)
    for shaft, true in zip(result.shafts, truth["first_order_rad"], strict=True):
        assert shaft.first_order_rad == pytest.approx(true, abs=0.03 * true or 0.01 * largest)
    for side in ("input", "output"):
        health = asdict(getattr(result.signal, side))
        assert {key: health[key] for key in ("lost", "extra")} == truth.get("signal", {}).get(
            side, {"lost": 0, "extra": 0}
        )
    assert result.backlash_rad == (
        pytest.approx(truth["backlash_rad"], rel=0.02) if "backlash_rad" in truth else None
    )
    if "peak_to_peak_rad" in truth:
        assert result.error.peak_to_peak_rad == pytest.approx(truth["peak_to_peak_rad"], rel=0.001)
    if "counts_at_defect" in truth:
        first = result.trace.counts.argmax()
        assert result.trace.counts[first : first + 3].tolist() == truth["counts_at_defect"]
        table = result.gears[0].tooth_counts[found[0].tooth - 1 :][:3]
        assert table == pytest.approx(truth["counts_at_defect"], abs=0.5)


def recording(shared, name, change=lambda rig: rig):
    folder = shared / "recordings"
    return gk.analyze_file(folder / f"{name}.csv", change(gk.Rig.load(folder / f"{name}.toml")), trace=True)


def in_quadrature(rig):
    return replace(
        rig, input=replace(rig.input, channel_b="in_B"), output=replace(rig.output, channel_b="out_B")
    )


@pytest.mark.parametrize("quadrature", [False, True])
def test_the_real_pair_slips_and_nothing_is_repaired_to_hide_it(shared, quadrature):
    result = recording(shared, "gear-pair", in_quadrature if quadrature else lambda rig: rig)
    steps = (result.signal.input.net_steps, result.signal.output.net_steps)
    assert steps == ((13904, -7177) if quadrature else (3478, 1794))
    assert (result.verdict, codes(result)[0]) == ("invalid", "ratio_mismatch")
    assert result.ratio.measured == pytest.approx(1.937, abs=0.001)
    assert result.signal.faults == ()
    # Each spike rings for about 20 ms.
    assert [spike.time_s for spike in result.spikes] == pytest.approx([1.494, 2.913], abs=0.01)


def test_two_wheels_on_one_shaft(shared):
    result = recording(shared, "cam-24-1")
    assert set(result.trace.counts) == {24}
    assert result.error.peak_to_peak_rad == pytest.approx(7.73e-4, abs=5e-7)


def test_a_running_engine(shared):
    result = recording(shared, "crank-cam")
    assert result.ratio.measured == pytest.approx(2, abs=5e-4)
    assert [(fault.channel, fault.kind, fault.pulses) for fault in result.signal.faults] == [
        ("output", "extra", 1)
    ] * 2
    assert [fault.time_s for fault in result.signal.faults] == pytest.approx([5.899611, 6.152304], abs=1e-6)


@pytest.mark.parametrize("crank", [gk.Encoder(12), gk.Encoder(13)], ids=["twelve", "thirteen"])
@pytest.mark.parametrize(
    ("cam", "teeth"), [("Channel 1", 4), ("Channel 1", 5), ("Channel 2", 4), ("Channel 2", 5)]
)
def test_a_starting_engine_with_noise_names_the_extra_tooth_of_its_crank(shared, crank, cam, teeth):
    rig = gk.Rig(crank, gk.Encoder(teeth, channel=cam), [gk.Mesh(ratio="2/1")])
    result = gk.analyze_file(shared / "recordings" / "crank-cam-noisy.csv", rig)
    # The thirteenth tooth is an extra pulse on every turn, or else a short interval.
    cause = "signal_uncertain" if crank.pulses == 12 else "encoder_pattern"
    assert (result.verdict, codes(result)[0]) == ("invalid", cause)
    assert " input " in result.warnings[0].message
