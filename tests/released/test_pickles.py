"""What users pickled with any release opens whole, and works, wherever its class has moved since."""

import copy
import json
import pickle

import numpy as np
import pytest

import pygearkin as gk
from pygearkin import production, report, simulate, tolerances
from released import pickles, specimens, streams

STORED = pickles.stored()


def loaded(name):
    things = [pickle.loads(data) for stored, data, _ in STORED.values() if stored == name]
    assert things
    return things


@pytest.mark.parametrize(("name", "data", "then"), STORED.values(), ids=list(STORED))
def test_it_opens_whole(name, data, then, described, returned):
    thing = pickle.loads(data)
    assert type(thing) is type((described | returned)[name])
    for each in thing, copy.deepcopy(thing), pickle.loads(pickle.dumps(thing)):
        now = pickles.values(each)
        assert {path: now.get(path, "absent") for path in then} == then
    if name in described:
        assert thing == described[name]
        assert repr(thing) == repr(described[name])
    assert str(thing)
    if hasattr(thing, "to_dict"):
        assert json.loads(json.dumps(thing.to_dict())).keys() == (described | returned)[name].to_dict().keys()


def test_a_rig_measures_and_is_saved(described, tmp_path):
    fresh = described["Rig"]
    edges = simulate.Simulation(fresh, turns=4, faults=[simulate.Runout("z2", 20)]).events()
    for rig in loaded("Rig"):
        assert hash(rig) == hash(fresh)
        analyzers = gk.Analyzer(rig), gk.Analyzer(fresh)
        for analyzer in analyzers:
            analyzer.push_events(*edges)
        assert analyzers[0].finish() == analyzers[1].finish()
        rig.save(tmp_path / "rig.toml")
        assert gk.Rig.load(tmp_path / "rig.toml") == fresh


def test_an_analyzer_goes_on():
    case = specimens.PICKLED_CASE
    for analyzer in loaded("Analyzer"):
        assert analyzer.rig == case.rig
        result = streams.feed(analyzer, case.after).finish()
        assert result.turns == pytest.approx(case.turns, abs=0.05)
        assert result.shafts[1].first_order_rad == pytest.approx(streams.RUNOUT_RAD, rel=0.02)
        assert [(d.gear, d.tooth) for d in result.defects] == [(streams.NICK_GEAR, streams.NICK_TOOTH)]


def test_a_result_is_read_saved_and_drawn(tmp_path):
    for result in loaded("Result"):
        assert "z1" in result.summary()
        spectrum = result.spectrum()
        assert spectrum.orders[spectrum.amplitude_rad.argmax()] == 1
        result.save(tmp_path / "part.gkr")
        assert gk.Result.load(tmp_path / "part.gkr") == result
        assert report.figures(result).keys() == report.figures(specimens.reversing_result()).keys()


def test_a_result_is_graded_and_assembled(returned):
    for result in loaded("Result, graded"):
        assert (
            tolerances.grades_reached(result).kinematic.grade == returned["tolerances.Grades"].kinematic.grade
        )
        advice = production.assemble(result, "z1", specimens.shop_results()[1], "z2")
        assert advice.peak_to_peak_rad == pytest.approx(
            returned["production.Phasing"].peak_to_peak_rad, rel=0.05
        )


def test_a_simulation_runs(returned):
    fresh = returned["simulate.Simulation"]
    for run in loaded("simulate.Simulation"):
        assert (run.rig, run.truth(), run.gaps()) == (fresh.rig, fresh.truth(), fresh.gaps())
        for ticks, fresh_ticks in zip(run.edges(), fresh.edges(), strict=True):
            np.testing.assert_allclose(ticks, fresh_ticks, rtol=0, atol=1)


def test_a_contact_model_estimates():
    for model in loaded("production.ContactModel"):
        assert [round(model.estimate(part).grade) for part in specimens.shop_results()] == specimens.GRADES


def test_a_batch_gives_its_statistics():
    for batch, capability in zip(loaded("production.Batch"), loaded("production.Capability"), strict=True):
        assert batch.yield_fraction == 1
        now = {each.column: each for each in batch.capabilities()}
        assert now[capability.column].cpk == pytest.approx(capability.cpk)
