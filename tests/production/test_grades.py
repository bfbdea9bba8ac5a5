import json
import math
from dataclasses import replace

import numpy as np
import pytest

import pygearkin as gk
from production_parts import RIG, good_part, write_capture
from pygearkin import simulate
from pygearkin._cli import main
from pygearkin._rig.required import resolved_limits
from pygearkin.tolerances import Table, grades_reached, iso1328_1995

ISO = "ISO 1328-1:1995"


def rig_with(rig=RIG, **limits):
    return replace(rig, limits=gk.Limits(**limits))


def measure(rig, *faults, **motion):
    return gk.analyze(rig, *simulate.Simulation(rig, faults=faults, **motion).edges())


def works(**values):
    return Table("works", [{"grade": 8, **values}])


@pytest.mark.parametrize(
    "mesh",
    [
        gk.Mesh(21, 47, 3.0),
        gk.Mesh(19, 48, 2.0, helix_angle_deg=25, driver_shift=0.4, face_width_mm=30),
        gk.Mesh(37, 23, 5.0, pressure_angle_deg=25),
    ],
)
@pytest.mark.parametrize("start_rad", [0, 0.83])
def test_pitch_errors_and_eccentricity_read_back_within_3_percent(mesh, start_rad):
    rig = gk.Rig(gk.Encoder(5000), gk.Encoder(2048), [mesh], clock_hz=80e6)
    random, faults, truths = np.random.default_rng(3), [], []
    for name, teeth, eccentricity in (("z1", mesh.driver, 8), ("z2", mesh.driven, 14)):
        lines = np.fft.rfft(random.normal(0, 3, teeth))
        lines[:2] = 0  # a first order in the pitch errors would be eccentricity
        errors = np.fft.irfft(lines, teeth)
        faults.append([simulate.PitchErrors(name, errors.tolist()), simulate.Runout(name, eccentricity)])
        truths.append((np.abs(errors - np.roll(errors, 1)).max(), np.ptp(errors), eccentricity))
    pitched = measure(rig, faults[0][0], faults[1][0], turns=12.4, start_rad=start_rad)
    both = measure(rig, *faults[0], *faults[1], turns=12.4, start_rad=start_rad)
    for gear, eccentric, truth in zip(pitched.gears, both.gears, truths, strict=True):
        found = (gear.single_pitch_um, gear.cumulative_pitch_um, eccentric.eccentricity_um)
        assert found == pytest.approx(truth, rel=0.03)


def test_the_worn_gearbox_fails_a_table_that_allows_a_pair_200_um():
    gearbox = simulate.worn_gearbox()
    result = gk.analyze(rig_with(gearbox.rig, grade=8, table=works(total_composite_um=100)), *gearbox.edges())
    assert result.verdict == "fail"
    exceeded = {limit.gear: limit for limit in result.exceeded}
    assert exceeded.keys() == {None, "z1", "z4"}
    assert exceeded["z4"].value == pytest.approx(140 / 2500 / 6.398 * math.tau * 86e3, rel=0.03)
    # The first pair's 200 um on the 75.25 mm wheel reach the second pair at the 34 mm pinion.
    assert exceeded[None].bound == pytest.approx(200 + 200 * 34 / 75.25)
    assert grades_reached(result).kinematic.grade is None


def test_the_worn_gearbox_of_the_cases_fails_it_too(shared):
    rig = rig_with(
        gk.Rig.load(shared / "cases/gearbox-worn.toml"), grade=8, table=works(total_composite_um=200)
    )
    result = gk.analyze_file(shared / "cases/gearbox-worn.npz", rig)
    assert {limit.gear for limit in result.exceeded} == {None, "z1", "z4"}


def test_a_pair_is_allowed_the_sum_and_the_stricter_bound_holds():
    own = {"z2": gk.GearLimits(single_pitch_um=99, cumulative_pitch_um=5)}
    limits = resolved_limits(
        rig_with(standard=ISO, grade=8, smoothness_grade=6, single_pitch_um=4, gears=own)
    )
    coarse, fine = (
        [iso1328_1995(module_mm=3, diameter_mm=d, grade=grade, contact_ratio=1.657) for d in (63, 141)]
        for grade in (8, 6)
    )
    assert limits.total_composite_um == sum(gear.total_composite_um for gear in coarse)
    assert limits.tooth_composite_um == sum(gear.tooth_composite_um for gear in fine)
    pinion, wheel = limits.gears["z1"], limits.gears["z2"]
    assert (pinion.single_pitch_um, wheel.single_pitch_um) == (4, fine[1].single_pitch_um)
    assert (pinion.cumulative_pitch_um, wheel.cumulative_pitch_um) == (coarse[0].cumulative_pitch_um, 5)
    assert pinion.defect_height_um == fine[0].profile_um


def test_gears_on_one_shaft_share_their_allowance_as_an_angle():
    rig = replace(RIG, meshes=[gk.Mesh(17, 40, 2.0), gk.Mesh(20, 43, 2.0)])
    gears = resolved_limits(rig_with(rig, grade=8, table=works(cumulative_pitch_um=30))).gears
    assert [gears[f"z{n}"].cumulative_pitch_um for n in (1, 2, 3, 4)] == [30, 30 + 60, 30 + 15, 30]


@pytest.mark.parametrize("standard", [ISO, "ISO 1328-1:2013"])
@pytest.mark.parametrize("faults", [(), (simulate.Bump("z2", 9, 25),), (simulate.Runout("z1", 60),)])
def test_a_part_passes_the_grades_it_reached_and_fails_the_next_finer(standard, faults):
    edges = good_part(1, *faults).edges()
    grades = grades_reached(gk.analyze(rig_with(standard=standard), *edges))
    kinematic, smoothness = (
        max(getattr(row, aspect).grade for row in (grades, *grades.gears) if getattr(row, aspect))
        for aspect in ("kinematic", "smoothness")
    )
    for finer, verdict in (((0, 0), "pass"), ((1, 0), "fail"), ((0, 1), "fail")):
        rig = rig_with(standard=standard, grade=kinematic - finer[0], smoothness_grade=smoothness - finer[1])
        assert gk.analyze(rig, *edges).verdict == verdict


def test_runout_costs_only_its_own_gear_the_grade():
    # 2e / cos 20 deg is 46.8 um; at module 3 and 141 mm, Fp is 35 um in grade 6 and 50 um in grade 7.
    grades = grades_reached(measure(rig_with(standard=ISO), simulate.Runout("z2", 22)))
    pinion, wheel = grades.gears
    assert (pinion.kinematic.grade, wheel.kinematic.grade) == (0, 7)
    assert (wheel.kinematic.figure, wheel.kinematic.allowed_um) == ("cumulative_pitch_um", 50)


@pytest.mark.parametrize(("height_um", "verdict"), [(14, "pass"), (18, "fail")])
def test_a_defect_taller_than_the_profile_tolerance_fails(height_um, verdict):
    bump = simulate.Bump("z1", 4, height_um, width_pitches=0.5, position=0.2)
    result = measure(rig_with(grade=8, table=works(profile_um=16)), bump)
    assert result.verdict == verdict
    assert [(limit.limit, limit.gear) for limit in result.exceeded] == [("defect_height_um", "z1")] * (
        verdict == "fail"
    )


def test_nothing_is_graded_without_a_standard_or_a_valid_record():
    assert grades_reached(measure(RIG)) is None
    grades = grades_reached(measure(rig_with(standard=ISO), turns=0.3))
    assert (grades.kinematic, grades.smoothness, grades.gears) == (None, None, ())


@pytest.mark.parametrize(
    ("pulses", "meshes"),
    [(50, [(20, 50)]), (43, [(17, 43), (17, 43)]), (60, [(30, 60), (30, 60)]), (256, [(50, 20)])],
)
def test_a_coarse_sensor_is_asked_only_for_what_it_can_measure(pulses, meshes):
    rig = gk.Rig(
        gk.Encoder(2500), gk.Encoder(pulses), [gk.Mesh(*teeth, 3.0) for teeth in meshes], clock_hz=80e6
    )
    result = measure(rig_with(rig, standard=ISO, grade=7), simulate.Runout("z1", 5), turns=40)
    # It cannot have seen a nick as low as the profile tolerance, nor the swing within a pitch.
    unmeasured = {check.limit for check in result.checks if check.status != "met"}
    assert (result.verdict, unmeasured) == (
        ("invalid", {"defect_height_um", "tooth_composite_um"}) if pulses < 256 else ("pass", set())
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"meshes": []}, "needs gears"),
        ({"meshes": [gk.Mesh(20, 41)]}, "module_mm"),
        ({"meshes": [gk.Mesh(20, 41, 0.3)]}, "z1 cannot be graded.*0.5 to 70"),
        ({"meshes": [gk.Mesh(20, 41, 2, helix_angle_deg=15)]}, "face_width_mm"),
        ({"output": gk.Encoder(12)}, "finer output encoder"),
        ({"limits": gk.Limits(standard=ISO, grade=13)}, "0 to 12"),
        ({"limits": gk.Limits(table=works(profile_um=9), grade=7)}, "no row for grade 7"),
        ({"limits": gk.Limits(table=works(total_composite_um=9), smoothness_grade=8)}, "for smoothness"),
    ],
)
def test_a_grade_that_cannot_be_checked_is_refused_before_measuring(change, message):
    with pytest.raises(gk.RigError, match=message):
        gk.Analyzer(replace(rig_with(standard=ISO, grade=7), **change))


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"grade": 7}, "whose grade"),
        ({"standard": "GOST 1643-81"}, "not built in"),
        ({"standard": "ISO 1328-2:2013"}, "not built in"),
        ({"standard": ISO, "table": works(profile_um=9)}, "either"),
        ({"standard": ISO, "design_tooth_composite_um": 2}, "belongs to"),
        ({"table": 7}, "must be"),
    ],
)
def test_unclear_grading_is_refused(limits, message):
    with pytest.raises(gk.RigError, match=message):
        gk.Limits(**limits)


def test_the_command_shows_the_grades(tmp_path, capsys):
    rig_with(standard="iso 1328:1995").save(tmp_path / "rig.toml")
    write_capture(tmp_path / "part.npz", simulate.Simulation(RIG, faults=[simulate.Runout("z2", 22)]))
    words = ["analyze", str(tmp_path / "part.npz"), "--rig", str(tmp_path / "rig.toml")]
    assert main(words) == 0
    assert "z2: kinematic accuracy 7" in capsys.readouterr().out
    main([*words, "--json"])
    assert json.loads(capsys.readouterr().out)["grades"]["gears"][1]["kinematic"]["grade"] == 7
