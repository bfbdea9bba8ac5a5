from dataclasses import replace

import pytest

import pygearkin as gk
from made_up_results import BROKEN, RIG, measured, nothing_known
from pygearkin._result.figures import Exceeded, Notice, Spike


def words(result):
    """The summary without its line breaks, after the checks that hold for every summary."""
    text = result.summary()
    assert text.isascii()
    assert max(map(len, text.splitlines())) < 100
    assert "None" not in text
    assert text.startswith(f"{result.verdict.upper()}: ")
    return " ".join(text.split())


def test_a_broken_tooth_comes_first_with_its_place_and_size():
    text = words(measured(verdict="fail", defects=(BROKEN,)))
    assert text.startswith(
        "FAIL: broken tooth on z1 Defects Broken tooth on z1, tooth 7, shaft 0 "
        "1413 um along the line of action, 30 % of the tooth thickness output 19.1 mrad behind"
    )
    assert "Fi' 197 um (arc on the reference circle)" in text


def test_an_open_gear_is_not_named_as_if_it_were_known():
    defect = replace(BROKEN, gear=None, candidates=("z3", "z2"), shaft=1)
    text = words(measured(verdict="fail", defects=(defect,)))
    assert "Broken tooth on z3 or z2 (tooth 7 if z3), shaft 1 up to 1413 um" in text


def test_a_defect_of_a_pair_at_one_to_one_may_be_on_either_shaft():
    defect = replace(BROKEN, gear=None, candidates=("z1", "z2"))
    result = measured(verdict="fail", defects=(defect,), shafts=measured().shafts[1:] * 2)
    assert "(tooth 7 if z1), shaft 0 or 1" in words(result)


def test_a_defect_without_teeth_or_module_is_given_in_angles():
    defect = replace(
        BROKEN, kind="pit", gear=None, candidates=(), tooth=None, height_um=None, thickness_fraction=None
    )
    assert "Pit on shaft 0, at 115 deg output 19.1 mrad behind" in words(measured(defects=(defect,)))


def test_a_pass_says_whether_there_was_any_limit_to_meet():
    assert words(measured()).startswith("PASS: no defect found; no limit is set")
    rig = replace(RIG, limits=gk.Limits(defect_height_um=2000))
    text = words(measured(rig=rig, defects=(replace(BROKEN, kind="bump"),)))
    assert text.startswith("PASS: 1 local defect found; within every limit")


def test_a_pass_owns_up_to_what_was_not_measured():
    text = words(measured(warnings=(Notice("unmeasured", "Use more output pulses."),)))
    assert text.startswith("PASS: no defect found; no limit is set; not everything could be measured")


def test_the_figures_of_an_invalid_record_are_disowned():
    assert "Error (of an invalid record" in words(nothing_known(error=measured().error))


@pytest.mark.parametrize(
    ("exceeded", "expected"),
    [
        (
            Exceeded("cumulative_pitch_um", 61.2, 40, "z2", 1, None, "forward"),
            "z2: cumulative pitch deviation Fp 61.2 um, limit 40.0 um (arc on the reference circle)",
        ),
        (
            Exceeded("defect_height_um", 25.004, 25, "z1", 0, None, "forward"),
            "z1: defect height 25.004 um, limit 25.000 um (along the line of action)",
        ),
        (
            Exceeded("order_rad", 2e-5, 1e-5, None, 1, 37, "forward"),
            "shaft 1, order 37: order amplitude 20.0 urad, limit 10.0 urad",
        ),
    ],
)
def test_an_exceeded_limit_has_its_value_bound_and_gear(exceeded, expected):
    text = words(measured(verdict="fail", exceeded=(exceeded,)))
    assert text.startswith(f"FAIL: 1 limit exceeded Limits exceeded {expected}")


def test_an_invalid_record_says_why_and_gives_the_tallest_spikes():
    warnings = (Notice("too_short", "Record more. " * 20), Notice("repaired", "Put back 2 pulses \xb5."))
    spikes = tuple(Spike(0.1 * n, -1e-3 * n) for n in range(1, 9))
    text = words(nothing_known(warnings=warnings, spikes=spikes, spike_count=70))
    assert text.startswith(
        "INVALID: the record is too short Why there is no verdict on the part Record more."
    )
    assert "at 0.8000 s: output 8.00 mrad behind These are the tallest of 70." in text
    assert "0.3000 s" not in text
    assert "Warnings Put back 2 pulses" in text


def test_both_flanks_and_the_backlash_appear():
    defect = replace(BROKEN, flank="reverse")
    text = words(measured(verdict="fail", reverse=measured(), backlash_rad=2e-3, defects=(defect,)))
    for expected in ("shaft 0, reverse flank", "backlash 2.00 mrad", "Error, forward", "Error, reverse"):
        assert expected in text
