import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pygearkin as gk
from learned_limits import GHOSTS, catches, measure
from production_parts import RIG, good_part, write_capture
from pygearkin import simulate
from pygearkin._cli import main
from pygearkin.production import learn_limits
from pygearkin.production._prediction import FALSE_ALARMS, bounds_without_each, reach, upper_bounds


@pytest.fixture(scope="module")
def good():
    return [measure(RIG, seed) for seed in range(50)]


@pytest.fixture(scope="module")
def learned(good):
    return learn_limits(good)


def test_new_good_parts_pass(learned):
    assert (learned.parts, learned.notes) == (50, ())
    assert {measure(learned.rig, seed).verdict for seed in range(50, 90)} == {"pass"}


@pytest.mark.parametrize(("gear", "order"), GHOSTS)
def test_a_new_ghost_order_is_caught(learned, gear, order):
    assert catches(learned.rig, 600 + order, gear, order)


@pytest.mark.parametrize(
    "fault", [simulate.Runout("z2", 80), simulate.Bump("z1", 3, 25), simulate.MeshRipple(0, 6)]
)
def test_other_faults_are_caught(learned, fault):
    assert measure(learned.rig, 700, fault).verdict == "fail"


def test_the_learned_rig_is_a_rig_file(learned, tmp_path):
    learned.rig.save(tmp_path / "rig.toml")
    assert gk.Rig.load(tmp_path / "rig.toml") == learned.rig


def test_learned_limits_of_format_1_still_open():
    limits = gk.Rig.load(Path(__file__).parents[1] / "fixtures" / "learned-limits-1.toml").limits
    assert limits.orders[1] == gk.OrderLimit(shaft=1, first=100, last=140, amplitude_rad=4.2e-6)
    assert (limits.gears["z1"].eccentricity_um, limits.table.rows[0]["profile_um"]) == (41.5, 20)


def test_bad_parts_among_the_good_are_named(good):
    ghost, broken = simulate.GhostOrder("z2", 113, 1.5), simulate.BrokenTooth("z1", 2)
    found = learn_limits([*good, measure(RIG, 50, broken), measure(RIG, 51, ghost)])
    assert found.parts == 51
    assert [note.split(":")[0] for note in found.notes] == ["part 51 is left out", "part 52 stands apart"]
    assert "order 113 of shaft 1" in found.notes[1]


def test_a_stricter_limit_of_the_rig_stays(good, learned):
    rig = replace(RIG, limits=gk.Limits(eccentricity_um=25, total_composite_um=9000, defect_height_um=30))
    limits = learn_limits([replace(part, rig=rig) for part in good]).rig.limits
    assert (limits.gears["z1"].eccentricity_um, limits.defect_height_um) == (25, 30)
    assert limits.total_composite_um == learned.rig.limits.total_composite_um


def test_backlash_is_bounded_on_both_sides():
    rig = gk.Rig(gk.Encoder(500, channel_b="B"), gk.Encoder(128, channel_b="B"), RIG.meshes, clock_hz=80e6)

    def part(rig, play_rad):
        analyzer = gk.Analyzer(rig)
        faults = [simulate.Backlash(play_rad), simulate.Runout("z2", 10)]
        analyzer.push_events(*simulate.Simulation(rig, turns=[4, -4], faults=faults).events())
        return analyzer.finish()

    rig = learn_limits([part(rig, play) for play in np.linspace(1.95e-3, 2.05e-3, 12)]).rig
    exceeded = [[limit.limit for limit in part(rig, play).exceeded] for play in (1e-3, 2e-3, 3e-3)]
    assert exceeded == [["backlash_min_rad"], [], ["backlash_max_rad"]]


@pytest.mark.parametrize(
    "meshes",
    [
        [],
        [gk.Mesh(ratio="7/3")],
        [gk.Mesh(20, 40)],
        [gk.Mesh(30, 30, 2)],
        [gk.Mesh(21, 31, 2), gk.Mesh(23, 29)],  # only one mesh has a ripple in um
    ],
)
def test_a_rig_learns_what_it_can_measure(meshes):
    rig = replace(RIG, meshes=meshes)

    def part(rig, seed, *faults):
        faults = [simulate.Runout(1, amplitude_rad=1e-4 + seed * 1e-6), *faults]
        run = simulate.Simulation(rig, faults=faults, output=simulate.Sensor(jitter_s=1e-7), seed=seed)
        return gk.analyze(rig, *run.edges())

    rig = learn_limits([part(rig, seed) for seed in range(20)]).rig
    assert part(rig, 21).verdict == "pass"
    assert part(rig, 21, simulate.GhostOrder(1, 53, amplitude_rad=3e-5)).verdict == "fail"


def test_the_notes_name_what_could_not_be_checked():
    part = replace(measure(RIG, 0), backlash_rad=2e-3)
    (note,) = learn_limits([part] * 10).notes
    assert note.startswith("10 parts turn back too little")
    rig = replace(RIG, meshes=[gk.Mesh(30, 30, 2)])
    run = simulate.Simulation(rig, faults=[simulate.Runout("z2", 10)])
    learned = learn_limits([gk.analyze(rig, *run.edges())] * 10)
    assert "z2_eccentricity_um" in learned.notes[0]
    assert learned.rig.limits.gears == {}
    assert learned.rig.limits.total_composite_um > 0


def test_too_few_or_unlike_parts_are_refused(good):
    with pytest.raises(gk.InputError, match="at least 10"):
        learn_limits(good[:9])
    with pytest.raises(gk.InputError, match="at least 10"):
        learn_limits([])
    with pytest.raises(gk.InputError, match="part 51 was measured with other"):
        learn_limits([*good, replace(good[0], rig=replace(RIG, meshes=[gk.Mesh(20, 47, 3)]))])
    with pytest.raises(gk.InputError, match=r"must be a gk\.Result"):
        learn_limits(["part.npz"])


@pytest.mark.parametrize("parts", [10, 50, 500])
def test_the_reach_is_students(parts):
    stats = pytest.importorskip("scipy.stats")
    exact = stats.t.isf(FALSE_ALARMS / 1000, parts - 1) * np.sqrt(1 + 1 / parts)
    assert reach(parts, 1000) == pytest.approx(exact, rel=0.02)


def test_leaving_each_part_out_matches_doing_so():
    sizes = np.random.default_rng(0).rayleigh(1, (12, 3))
    expected = [upper_bounds(np.delete(sizes, row, 0), 4) for row in range(12)]
    np.testing.assert_allclose(bounds_without_each(sizes, 4), expected)


def test_the_command_learns_the_same_from_captures_and_stored_results(good, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    RIG.save("rig.toml")
    for seed in range(12):
        write_capture(f"{seed}.npz", good_part(seed))
        good[seed].save(f"{seed}.gkr")
    (tmp_path / "12.npz").write_bytes(b"PK")
    assert main(["learn", ".", "--rig", "rig.toml", "--out", "a.toml", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["parts"], printed["notes"][0][:18]) == (12, "12.npz is left out")
    assert main(["learn", ".", "--out", "b.toml"]) == 0
    assert gk.Rig.load("a.toml") == gk.Rig.load("b.toml") == learn_limits(good[:12]).rig
    assert main(["learn", ".", "--rig", "rig.toml", "--out", "rig.toml"]) == 2
    assert gk.Rig.load("rig.toml") == RIG
