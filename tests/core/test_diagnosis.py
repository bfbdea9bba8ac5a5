"""Which gear, which tooth, how much: the places where a plain average gives a confident wrong answer."""

import numpy as np
import pytest

import pygearkin as gk
import study
from core_reference import assert_defects, codes, measured, rig_of
from pygearkin import simulate
from pygearkin.simulate import BrokenTooth, Bump, MeshRipple, Pit, PitchErrors, Runout

TWO_STAGES = [(21, 52, 2), (24, 33, 4)]


@pytest.mark.parametrize("seed", range(12))
def test_a_random_train_is_wholly_right(seed):
    right, marks = study.one_train(seed)
    assert right, marks


@pytest.mark.parametrize(
    "nicks", [[Bump("z1", 5, 60)], [Pit("z2", 31, 40)], [Bump("z1", 5, 60), Bump("z2", 9, 12)]]
)
def test_a_defect_leaves_no_cross_talk_on_the_other_gear(nicks):
    run, result = measured(rig_of(), nicks)
    assert_defects(result, run.truth())
    assert [(d.gear, d.tooth, d.hit_rate) for d in result.defects] == [
        (nick.gear, nick.tooth, 1) for nick in nicks
    ]
    if len(nicks) == 1:
        innocent = result.shafts[1 - result.defects[0].shaft]
        assert innocent.peak_to_peak_rad < 0.02 * abs(result.defects[0].peak_rad)


@pytest.mark.parametrize("turns", [2.3, 3.37, 7.5])
def test_runout_and_ripple_do_not_leak_between_shafts(turns):
    faults = [Runout("z2", 200), MeshRipple(0, 4), MeshRipple(1, 3)]
    run, result = measured(rig_of(output=2048, meshes=TWO_STAGES), faults, turns=turns)
    true = run.truth().first_order_rad
    assert [shaft.first_order_rad for shaft in result.shafts] == pytest.approx(true, abs=0.002 * max(true))
    assert max(result.shafts[n].peak_to_peak_rad for n in (0, 2)) < 0.01 * max(true)
    assert [mesh.ripple_um for mesh in result.meshes] == pytest.approx([4, 3], rel=0.01)


def test_shafts_at_one_to_one_are_not_told_apart():
    _, result = measured(rig_of(meshes=[(40, 40, 3)]), [Bump("z2", 7, 30), Runout("z1", 20)])
    (defect,) = result.defects
    assert (defect.gear, set(defect.candidates)) == (None, {"z1", "z2"})
    assert [shaft.first_order_rad for shaft in result.shafts] == [None, None]
    assert "ambiguous" in codes(result)


@pytest.mark.parametrize("gear", ["z1", "z2"])
def test_at_two_to_one_a_defect_is_found_once_and_the_doubt_is_stated(gear):
    run, result = measured(rig_of(meshes=[(20, 40, 3)]), [Bump(gear, 7, 30)])
    assert_defects(result, run.truth())
    assert "ambiguous" in codes(result)


def test_two_gears_on_a_shaft_stay_candidates_and_limits_take_the_worse():
    rig = rig_of(output=2048, meshes=[(21, 52, 3), (24, 33, 4)], limits=gk.Limits(defect_height_um=25))
    _, result = measured(rig, [Bump("z3", 7, 20, width_pitches=0.5)])
    (defect,) = result.defects
    assert (defect.gear, defect.candidates) == (None, ("z2", "z3"))
    assert defect.height_um == pytest.approx(20 * (52 * 3) / (24 * 4), rel=0.03)
    assert result.verdict == "fail"


def test_a_defect_too_wide_for_the_fine_teeth_names_the_coarse_gear():
    _, result = measured(
        rig_of(output=4096, meshes=[(21, 73, 1), (15, 33, 4)]), [Bump("z3", 7, 30, width_pitches=1.2)]
    )
    assert [(defect.gear, defect.tooth) for defect in result.defects] == [("z3", 7)]


def test_large_errors_do_not_smear_the_pinion():
    run = simulate.worn_gearbox()
    result = gk.analyze(run.rig, *run.edges())
    assert_defects(result, run.truth())
    assert (result.verdict, result.defects[0].gear, result.defects[0].hit_rate) == ("fail", "z1", 1)


@pytest.mark.parametrize("angle_rad", [0, 1.6, 3.1, 4.7])
def test_a_nick_on_a_slope_keeps_its_height_and_adds_no_eccentricity(angle_rad):
    faults = [Bump("z1", 4, 60, width_pitches=1), Runout("z1", 40, angle_rad=angle_rad)]
    _, result = measured(rig_of(meshes=[(15, 31, 4.5)]), faults)
    assert result.defects[0].height_um == pytest.approx(60, rel=0.02)
    assert result.gears[0].eccentricity_um == pytest.approx(40, abs=0.2)
    assert np.cos(result.gears[0].eccentricity_angle_rad - angle_rad) > 0.999


@pytest.mark.parametrize(
    ("input", "output", "mesh"),
    [(100, 4096, (20, 47, 3)), (4096, 500, (47, 20, 3)), (360, 1024, (61, 17, 2)), (2500, 47, (20, 47, 3))],
    ids=["dense output", "speed-up", "dense speed-up", "tooth sensor"],
)
def test_either_encoder_may_be_denser_and_a_train_may_speed_up(input, output, mesh):
    rig = rig_of(input, output, [mesh])
    nick = Pit("z1", 6, 40, position=0) if output == 47 else Pit("z1", 6, 25)
    run, result = measured(
        rig, [nick, Runout("z1", 20), Runout("z2", 30)], turns=7 * max(1, mesh[0] / mesh[1]), rpm=(500, 900)
    )
    assert_defects(result, run.truth())
    assert [shaft.first_order_rad for shaft in result.shafts] == pytest.approx(
        run.truth().first_order_rad, rel=0.02
    )


def test_five_stages():
    rig = rig_of(1000, 9000, [(21, 25, 2), (23, 29, 2), (19, 31, 2), (37, 26, 2), (22, 41, 3)])
    run, result = measured(rig, [Bump("z7", 3, 30), Runout("z2", 20), Runout("z10", 30)])
    assert_defects(result, run.truth())
    assert [s.first_order_rad for s in result.shafts] == pytest.approx(run.truth().first_order_rad, abs=3e-6)


def test_the_published_sizes_of_a_bump_and_a_pit():
    _, result = measured(rig_of(output=4096, meshes=[(15, 31, 4.5)]), [Bump("z2", 3, 20), Pit("z2", 20, 10)])
    bump, pit = result.defects
    assert bump.height_um / bump.peak_rad == pytest.approx(65.544e3, rel=1e-4)
    assert bump.width_max_mm == pytest.approx(1.670, rel=0.005)
    sink_mm = 4.5 * 31 / 2 * -pit.peak_rad
    assert pit.depth_min_um == pytest.approx(1000 * sink_mm / 2)
    assert pit.width_max_mm == pytest.approx(2 * np.sqrt(34.887**2 - (34.887 - sink_mm / 2) ** 2), rel=1e-4)


@pytest.mark.parametrize(("fraction", "kind", "verdict"), [(0.15, "pit", "pass"), (0.25, "broken", "fail")])
def test_where_teeth_always_overlap_a_lag_is_broken_by_its_fraction(fraction, kind, verdict):
    """At 14.5 degrees, 60:75 has a contact ratio of 2.2."""
    rig = rig_of(output=2048, meshes=[gk.Mesh(60, 75, 2, pressure_angle_deg=14.5)])
    _, result = measured(rig, [BrokenTooth("z2", 12, fraction)])
    assert [(d.kind, d.gear, d.tooth) for d in result.defects] == [(kind, "z2", 12)]
    assert result.defects[0].thickness_fraction == pytest.approx(fraction, rel=0.03)
    assert result.verdict == verdict


def test_several_broken_teeth():
    faults = [BrokenTooth("z1", 3), BrokenTooth("z1", 9), BrokenTooth("z1", 15), BrokenTooth("z2", 20)]
    run, result = measured(rig_of(meshes=[(19, 47, 3)]), faults)
    assert_defects(result, run.truth())


@pytest.mark.parametrize("seed", range(4))
def test_pitch_scatter_is_no_defect_but_a_nick_among_it_is(seed):
    rig, scatter = rig_of(output=2048, meshes=[(19, 47, 2)]), [PitchErrors("z1", 2.0), PitchErrors("z2", 2.0)]
    assert measured(rig, scatter, seed=seed)[1].defects == ()
    run, result = measured(rig, [*scatter, Bump("z2", 11, 20, width_pitches=0.5)], seed=seed)
    assert_defects(result, run.truth(), 0.25)


def test_helical_teeth_are_measured_in_the_transverse_plane():
    _, result = measured(
        rig_of(meshes=[gk.Mesh(19, 47, 2, helix_angle_deg=25)]), [Bump("z2", 3, height_rad=5e-4)]
    )
    cosine = np.cos(np.radians(25))
    base_radius_mm = 47 / cosine * np.cos(np.arctan(np.tan(np.radians(20)) / cosine))
    assert result.defects[0].height_um == pytest.approx(5e-4 * base_radius_mm * 1000, rel=0.02)


def test_without_a_module_there_are_angles_but_no_lengths():
    _, result = measured(rig_of(meshes=[(20, 50)]), [Bump("z1", 3, height_rad=5e-4)])
    (defect,) = result.defects
    assert (defect.peak_rad, defect.height_um) == (pytest.approx(5e-4, rel=0.03), None)
    assert "no_module" in codes(result)


def test_a_broken_tooth_among_very_few_is_found_by_a_tooth_sensor():
    _, result = measured(
        rig_of(output=12, meshes=[(57, 12, 3)]), [BrokenTooth("z2", 5, position=0)], turns=40
    )
    assert [(defect.gear, defect.kind) for defect in result.defects] == [("z2", "broken")]


def test_with_a_common_factor_one_gears_pitch_errors_stay_on_it():
    errors_um = np.random.default_rng(3).normal(0, 3, 50)
    _, result = measured(rig_of(output=2048), [PitchErrors("z2", errors_um)])
    assert result.gears[1].cumulative_pitch_um == pytest.approx(np.ptp(errors_um), rel=0.03)
    assert result.gears[0].cumulative_pitch_um < 0.05 * np.ptp(errors_um)
    assert result.warnings == ()
    assert codes(measured(rig_of(output=2048), [PitchErrors("z2", 3), PitchErrors("z1", 3)])[1]) == [
        "ambiguous"
    ]
