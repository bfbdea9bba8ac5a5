"""A checkpoint of any release opens, keeps what it held, and goes on in step.

The engine may have changed since, so the rest of the stream is judged by the truth and not bit for bit.
"""

import numpy as np
import pytest

import pygearkin as gk
from released import checkpoints, streams

STORED = checkpoints.stored()
OUT_OF_STEP = {"segmented", "signal_uncertain", "unsteady", "calibration_unaligned", "index_mismatch"}
# A snapshot draws on edges that are still held back, and engines differ in how many: up to seven pitches.
HELD_BACK_TURNS = 7 / 21

every_checkpoint = pytest.mark.parametrize(("case", "checkpoint", "then"), STORED.values(), ids=list(STORED))


def continued(case, checkpoint):
    analyzer = streams.feed(gk.Analyzer.restore(case.rig, checkpoint), case.after)
    return analyzer.snapshot() if case.finished else analyzer.finish()


def true_repairs(case):
    return {channel: list(case.repairs.get(channel, (0, 0))) for channel in ("input", "output")}


def test_the_first_format_has_its_cases():
    assert sum(name.startswith("checkpoints-1/") for name in STORED) == 17


@every_checkpoint
def test_it_holds_what_had_been_accumulated(case, checkpoint, then):
    now = checkpoints.accumulated(gk.Analyzer.restore(case.rig, checkpoint).snapshot())
    assert now["edges"] == then["edges"]
    assert now["turns"] == pytest.approx(then["turns"], abs=HELD_BACK_TURNS if case.undecided else 0.02)
    if case.undecided:
        assert now["repairs"] in (true_repairs(case), {"input": [0, 0], "output": [0, 0]})
        assert abs(now["spike_count"] - then["spike_count"]) <= 1
    else:
        for key in ("repairs", "faults", "spike_count"):
            assert now[key] == then[key]
        for key in ("peak_to_peak_rad", "first_order_rad"):
            assert now[key] == (then[key] and pytest.approx(then[key], rel=0.02))


@every_checkpoint
def test_the_stream_goes_on_to_the_truth(case, checkpoint, then):
    result = continued(case, checkpoint)
    assert result.verdict == "pass"
    assert checkpoints.repairs(result) == true_repairs(case)
    # A reversal leaves out the play and a pitch on either side.
    assert result.turns == pytest.approx(case.turns, abs=0.2 if case.backlash_rad else 0.05)
    assert result.shafts[1].first_order_rad == pytest.approx(streams.RUNOUT_RAD, rel=0.02)
    assert result.backlash_rad == (case.backlash_rad and pytest.approx(case.backlash_rad, rel=0.05))
    (nick,) = result.defects
    assert (nick.kind, nick.flank) == ("bump", "forward")
    assert (nick.gear, nick.tooth) == (streams.NICK_GEAR, streams.NICK_TOOTH)
    assert nick.height_um == pytest.approx(streams.NICK_UM, rel=0.1)


@every_checkpoint
def test_the_cut_leaves_no_mark(case, checkpoint, then):
    result, whole = continued(case, checkpoint), case.uninterrupted()
    assert OUT_OF_STEP & {w.code for w in result.warnings} <= {w.code for w in whole.warnings}
    assert result.edges == whole.edges
    assert result.turns == pytest.approx(whole.turns, abs=0.02)
    assert abs(result.spike_count - whole.spike_count) <= 1
    assert result.ratio.measured == pytest.approx(whole.ratio.measured, rel=1e-5)
    assert result.speed.output_hz == pytest.approx(whole.speed.output_hz, rel=0.01)
    for figure in ("peak_to_peak_rad", "tooth_to_tooth_rad"):
        assert getattr(result.error, figure) == pytest.approx(getattr(whole.error, figure), rel=0.03)
    for gear, whole_gear in zip(result.gears, whole.gears, strict=True):
        np.testing.assert_allclose(gear.tooth_error_um, whole_gear.tooth_error_um, atol=1)
    if case.trace:
        assert result.trace.starts.tolist() == [0]
        np.testing.assert_allclose(result.trace.error_rad, whole.trace.error_rad, atol=streams.NICK_RAD / 100)


@every_checkpoint
def test_it_can_be_saved_again(case, checkpoint, then):
    again = gk.Analyzer.restore(case.rig, checkpoint).checkpoint()
    assert continued(case, again) == continued(case, checkpoint)


def test_a_finished_stream_stays_finished():
    for case, checkpoint, _ in STORED.values():
        if case.finished:
            with pytest.raises(gk.StateError):
                gk.Analyzer.restore(case.rig, checkpoint).push([1 << 40], [1 << 40])
