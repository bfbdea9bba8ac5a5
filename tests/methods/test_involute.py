import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pygearkin as gk
from pygearkin._rig.involute import involute, pair_geometry


def test_a_standard_pair_has_the_textbook_figures():
    pair = pair_geometry(gk.Mesh(20, 40))
    assert (pair.driver.reference_radius, pair.driver.tip_radius, pair.centre_distance) == (10, 11, 30)
    assert pair.driven.base_radius == pytest.approx(18.79385, abs=1e-5)
    assert pair.contact_ratio == pytest.approx(1.635, abs=5e-4)
    assert pair.driver.tip_thickness == pytest.approx(0.695, abs=5e-4)


def test_undercut_begins_at_seventeen_teeth():
    pair = pair_geometry(gk.Mesh(17, 18))
    assert pair.driven.least_shift < 0 < pair.driver.least_shift


def test_a_shifted_spur_pair_matches_a_gear_makers_worked_example():
    # KHK, Gear Technical Reference, profile shifted spur gears: m 3, 12:24, shifts 0.6 and 0.36.
    pair = pair_geometry(gk.Mesh(12, 24, 3, driver_shift=0.6, driven_shift=0.36))
    assert math.degrees(pair.working_angle_rad) == pytest.approx(26.0886, abs=1e-4)
    assert 3 * pair.centre_distance == pytest.approx(56.4999, abs=1e-4)
    assert (6 * pair.driver.tip_radius, 6 * pair.driven.tip_radius) == pytest.approx(
        (44.840, 79.400), abs=1e-3
    )


def test_a_shifted_helical_pair_matches_a_gear_makers_worked_example():
    # The same source, helical gears in the normal system.
    pair = pair_geometry(
        gk.Mesh(12, 60, 3, helix_angle_deg=30, driver_shift=0.09809, face_width_mm=6 * math.pi)
    )
    assert math.degrees(pair.transverse_angle_rad) == pytest.approx(22.79588, abs=1e-5)
    assert math.degrees(pair.working_angle_rad) == pytest.approx(23.1126, abs=1e-4)
    assert 3 * pair.centre_distance == pytest.approx(125, abs=1e-3)
    assert pair.overlap_ratio == pytest.approx(1)


def test_a_helical_pair_without_a_face_width_has_no_total_contact_ratio():
    assert pair_geometry(gk.Mesh(20, 40, 2, helix_angle_deg=15)).contact_ratio is None


@given(st.integers(15, 200), st.integers(15, 200), st.floats(-0.2, 1), st.floats(-0.2, 1), st.floats(-40, 40))
def test_the_teeth_fill_the_working_pitch_and_keep_the_racks_clearance(z1, z2, x1, x2, helix):
    pair = pair_geometry(gk.Mesh(z1, z2, driver_shift=x1, driven_shift=x2, helix_angle_deg=helix))
    turned = involute(pair.transverse_angle_rad) - involute(pair.working_angle_rad)
    thickness = sum(
        2
        * gear.working_radius
        * ((math.pi / 2 + 2 * gear.shift * math.tan(math.radians(20))) / gear.teeth + turned)
        for gear in (pair.driver, pair.driven)
    )
    assert thickness == pytest.approx(2 * math.pi * pair.driver.working_radius / z1)
    root = pair.driven.reference_radius - 1.25 + x2
    assert pair.centre_distance - pair.driver.tip_radius - root == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("mesh", "named"),
    [
        (gk.Mesh(ratio="2/1"), "tooth counts"),
        (gk.Mesh(12, 14, driver_shift=-1, driven_shift=-1), "working pressure angle"),
        (gk.Mesh(12, 200, driver_shift=-2, driven_shift=2), "driver_shift -2"),
        ((20, 40), "gk.Mesh"),
    ],
)
def test_impossible_geometry_is_named(mesh, named):
    with pytest.raises(gk.RigError, match=named):
        pair_geometry(mesh)
