"""Real tooth contact against closed forms, which are worked out here from the tooth counts."""

import math

import numpy as np
import pytest

import pygearkin as gk
from pygearkin import simulate
from pygearkin._rig.involute import pair_geometry
from pygearkin.simulate import ChippedTooth, Contact, MissingTooth, Nick, Spall, _stage
from pygearkin.simulate._pair import Pair
from pygearkin.simulate._surfaces import Surfaces
from pygearkin.tolerances import iso1328_2013

ANGLE = math.radians(20)
STEPS = 128


class Spur:
    """An unshifted pair, in um."""

    def __init__(self, z1=20, z2=50, module_mm=3.15):
        self.mesh, self.teeth = gk.Mesh(z1, z2, module_mm), (z1, z2)
        self.bases = [500 * module_mm * z * math.cos(ANGLE) for z in self.teeth]
        tips = [500 * module_mm * (z + 2) for z in self.teeth]
        self.tips = [math.sqrt(tip**2 - base**2) for tip, base in zip(tips, self.bases, strict=True)]
        self.line = 500 * module_mm * (z1 + z2) * math.sin(ANGLE)
        self.pitch = 1000 * math.pi * module_mm * math.cos(ANGLE)
        self.ratio = (sum(self.tips) - self.line) / self.pitch

    def curvature(self, side, position=1.0):
        roll = self.tips[side] - (1 - position) * self.ratio * self.pitch
        return roll * self.line / ((self.line - roll) * self.bases[side] ** 2)

    def mate_roll(self, side, roll):
        """Of the flank that a tip corner touches, from the triangle of that corner and the two centres."""
        base, mate = self.bases[side], self.bases[1 - side]
        centres, tip = sum(self.bases) / math.cos(ANGLE), math.hypot(base, self.tips[side])
        swung = (roll - self.tips[side]) / base + math.acos(base / tip) - ANGLE
        radius = np.sqrt(centres**2 + tip**2 - 2 * centres * tip * np.cos(swung))
        pressure = np.arccos(mate / radius)
        return mate * (ANGLE - np.arcsin(tip * np.sin(swung) / radius) + np.tan(pressure) - pressure)

    def bridged_lag(self):
        """The lag at which the tip corners before and after a missing tooth both touch."""
        beyond = np.linspace(0, (2 - self.ratio) * self.pitch, 2000)
        leaving, coming = self.tips[0] + beyond, self.tips[1] + beyond
        first = self.mate_roll(0, leaving) + leaving - self.line
        driver = self.mate_roll(1, coming)
        second = np.interp(leaving, driver[::-1] + 2 * self.pitch, (driver + coming - self.line)[::-1])
        return np.minimum(first, second).max()


SPUR = Spur()
HELICAL = gk.Mesh(23, 57, 2.0, helix_angle_deg=25, face_width_mm=22)


def simulation(faults, meshes=(SPUR.mesh,), **run):
    return simulate.Simulation(gk.Rig(gk.Encoder(500), gk.Encoder(2000), meshes), faults=faults, **run)


def pitches(first, last):
    return np.arange(first * STEPS, last * STEPS) / STEPS


def error_um(sim, at, flank="forward"):
    mesh = sim.rig.meshes[0]
    base = 1000 * mesh.module_mm * pair_geometry(mesh).driven.base_radius
    return sim.error_rad(math.tau * np.asarray(at) / mesh.driven, flank) * base


@pytest.mark.parametrize("flank", ["forward", "reverse"])
@pytest.mark.parametrize("mesh", [SPUR.mesh, HELICAL, gk.Mesh(13, 31, 1.0, driver_shift=0.5)])
def test_perfect_involutes_have_no_error(mesh, flank):
    assert np.abs(error_um(simulation([Contact()], [mesh]), pitches(-60, 60), flank)).max() < 1e-3


@pytest.mark.parametrize("gear", ["z1", "z2"])
@pytest.mark.parametrize(
    ("pair", "formula_um", "sampled_um"), [(SPUR, 73.8, 74.2), (Spur(17, 38, 3.0), 155, 143)]
)
def test_the_lag_at_a_missing_tooth(pair, formula_um, sampled_um, gear):
    reach = pair.curvature(0) ** -0.5 + pair.curvature(1) ** -0.5
    assert ((2 - pair.ratio) * pair.pitch / reach) ** 2 / 2 == pytest.approx(formula_um, rel=0.004)
    sim = simulation([Contact(), MissingTooth(gear, 5)], [pair.mesh])
    at = pitches(3, 6)
    lag = -error_um(sim, at)
    # The cusp lies between two steps, where the curves of the two tip corners cross.
    peak, fine = lag.argmax(), np.linspace(-1, 1, 2001)
    sides = [np.polyval(np.polyfit(near, lag[peak + near], 2), fine) for near in np.outer([-1, 1], [1, 2, 3])]
    assert np.minimum(*sides).max() == pytest.approx(pair.bridged_lag(), rel=0.002)
    # Another point-by-point model gives 3 % less, as a point just beside the cusp would.
    assert min(lag[peak - 1], lag[peak + 1]) < sampled_um < pair.bridged_lag()
    assert (lag > 1e-3).sum() / STEPS == pytest.approx(2 - pair.ratio, abs=2 / STEPS)
    (defect,) = sim.truth().defects
    assert (defect.gear, defect.tooth, defect.kind) == (gear, 5, "broken")
    assert defect.height_um == pytest.approx(lag.max(), abs=1e-3)


@pytest.mark.parametrize("height_um", [2.0, -2.0])
def test_a_high_tooth_is_a_plateau_and_a_low_one_a_dip(height_um, monkeypatch):
    def one_tooth_off(pair, side, *rest):
        made = Surfaces(pair, side, *rest)
        made.pitch_um[4] = height_um * side
        return made

    monkeypatch.setattr(_stage, "Surfaces", one_tooth_off)
    at = pitches(0, 10)
    error = error_um(simulation([Contact()]), at)
    # Tip corners round the ends: at half height they widen a plateau and narrow a dip.
    corners = sum(math.sqrt(abs(height_um) / SPUR.curvature(side)) for side in (0, 1)) / SPUR.pitch
    width = SPUR.ratio + corners if height_um > 0 else 2 - SPUR.ratio - corners
    assert (error / height_um > 0.5).sum() / STEPS == pytest.approx(width, abs=2 / STEPS)
    assert error[at == 4.5] == pytest.approx(height_um, abs=1e-3)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(("position", "height_um"), [(0.25, 5), (0.5, 3), (0.5, 20), (0.9, 10)])
def test_the_flanks_set_the_curvature_of_a_nick(position, height_um, side, sense):
    flank, other = ("forward", "reverse")[::sense]
    sim = simulation([Contact(), Nick(f"z{side + 1}", 7, height_um, position=position, flank=flank)])
    at = pitches(4, 9)
    cap = sense * error_um(sim, at, flank)
    top = cap > height_um / 2
    square, linear, _ = np.polyfit(at[top] * SPUR.pitch, cap[top], 2)
    assert -2 * square == pytest.approx(SPUR.curvature(side, position), rel=0.02)
    # Contact runs from the driver's root to its tip, and from the driven gear's tip to its root.
    place = 6.5 + sense * (-1) ** side * (position - 0.5) * SPUR.ratio
    assert -linear / (2 * square) / SPUR.pitch == pytest.approx(place, abs=0.01)
    (defect,) = sim.truth(flank).defects
    assert defect.height_um == pytest.approx(height_um, rel=0.01)
    assert defect.angle_rad / math.tau * SPUR.teeth[side] == pytest.approx(place, abs=0.01)
    assert not sim.truth(other).defects
    assert np.abs(error_um(sim, at, other)).max() < 1e-3


def test_relief_crowning_and_load_hide_a_nick():
    def shown(contact, **where):
        return simulation([contact, Nick("z1", 3, 10, **where)]).truth().defects[0].height_um

    assert shown(Contact(tip_relief_um=6), position=1) == pytest.approx(4, abs=0.1)
    assert shown(Contact(tip_relief_um=12), position=1) == 0
    assert shown(Contact(crowning_um=5), face=0.9) == pytest.approx(10 - 2 * 5 * 0.8**2, abs=0.1)
    # The nick bears the load on a fifth of the face, and the sound flank on all of it.
    assert shown(Contact(load_n_mm=14)) == pytest.approx(10 - 5 + 1, abs=0.1)


def test_one_pair_yields_twice_as_much_as_two():
    sim = simulation([Contact(load_n_mm=140)])
    assert error_um(sim, [3.5, 4.0]) == pytest.approx([-10, -5], abs=1e-3)
    assert error_um(sim, [3.5, 4.0], "reverse") == pytest.approx([10, 5], abs=1e-3)


def test_a_helical_pair_of_whole_overlap_yields_evenly():
    mesh = gk.Mesh(23, 57, 2.0, helix_angle_deg=30, face_width_mm=4 * math.pi)
    error = error_um(simulation([Contact(load_n_mm=14)], [mesh]), pitches(0, 2))
    assert error == pytest.approx(-1 / pair_geometry(mesh).transverse_ratio, rel=0.07)


def test_the_overlap_of_a_helical_pair_hides_a_missing_tooth():
    faults = [Contact(), MissingTooth("z1", 2)]
    assert simulation(faults, [HELICAL]).truth().defects[0].height_um == 0


def test_the_mating_flank_bridges_a_spall():
    def shown(depth_um, **more):
        return simulation([Contact(), Spall("z1", 3, depth_um, share=0.15, **more)]).truth().defects[0]

    reach = SPUR.curvature(0, 0.425) ** -0.5 + SPUR.curvature(0, 0.575) ** -0.5
    sag_um = (0.15 * SPUR.ratio * SPUR.pitch / reach) ** 2 / 2
    assert shown(500).height_um == pytest.approx(sag_um, rel=0.06)
    assert (shown(2).height_um, shown(2).kind) == (pytest.approx(2), "pit")
    assert shown(500, position=0.85).height_um == 0  # the next pair carries there
    assert shown(500, face=(0, 0.5)).height_um == 0


def test_a_chipped_tooth_hands_over_from_its_broken_edge():
    reach = SPUR.curvature(0, 0.45) ** -0.5 + SPUR.curvature(1) ** -0.5
    lag_um = ((1 - 0.45 * SPUR.ratio) * SPUR.pitch / reach) ** 2 / 2
    (defect,) = simulation([Contact(), ChippedTooth("z1", 3, 0.55)]).truth().defects
    assert defect.height_um == pytest.approx(lag_um, rel=0.06)


@pytest.mark.parametrize(("sense", "flank"), [(1, "forward"), (-1, "reverse")])
def test_damage_appears_at_its_onset(sense, flank):
    sim = simulation([Contact(), Nick("z2", 11, 8, onset_rad=sense * 2.5 * math.tau, flank=flank)])
    meetings = 10.5 + 50 * (np.arange(5) if sense > 0 else -1 - np.arange(5))
    there = np.abs(meetings) > 125
    assert sense * error_um(sim, meetings, flank) == pytest.approx(8 * there, abs=0.01)
    assert sim.truth(flank).defects[0].onset_rad == pytest.approx(meetings[there][0] / 50 * math.tau)


def test_the_first_stage_moves_the_second():
    meshes = [SPUR.mesh, gk.Mesh(19, 47, 4.0)]
    first, second = [Contact(0, iso_class=9)], [Contact(1), MissingTooth("z3", 2)]
    angles = np.linspace(0, 0.4, 4000)
    one, two, both = (simulation(faults, meshes) for faults in (first, second, first + second))
    moved = one.error_rad(angles)
    assert both.error_rad(angles) == pytest.approx(moved + two.error_rad(angles + moved))
    assert np.abs(two.error_rad(angles + moved) - two.error_rad(angles)).max() > 1e-6


@pytest.mark.parametrize("iso_class", [4, 6, 8])
def test_drawn_errors_lie_within_the_class(iso_class):
    places, used = np.linspace(0, 1, 65), []
    for seed in range(30):
        pair, side = Pair(gk.Mesh(18 + seed, 90 - seed, 1 + seed / 6)), seed % 2
        made = Surfaces(pair, side, Contact(iso_class=iso_class), 1, [seed])
        teeth, module = made.teeth, pair.module_mm
        allowed = iso1328_2013(module_mm=module, diameter_mm=module * teeth, grade=iso_class)
        turn = math.tau * np.arange(teeth) / teeth
        arcs = (made.pitch_um + made.eccentricity_um * np.cos(turn - made.crest_rad)) / math.cos(ANGLE)
        profiles = made.profile_um(places).T
        slopes, offsets = np.polyfit(places, profiles, 1)
        forms = profiles - np.outer(places, slopes) - offsets
        used.append(
            [
                np.abs(arcs - np.roll(arcs, 1)).max() / allowed.single_pitch_um,
                np.ptp(arcs) / allowed.cumulative_pitch_um,
                2 * made.eccentricity_um / allowed.runout_um,
                np.ptp(forms, axis=0).max() / allowed.profile_form_um,
                np.abs(slopes).max()
                / ((0.4 * module + 0.001 * module * teeth + 4) * 2 ** (iso_class / 2 - 2.5)),
            ]
        )
    assert np.max(used) <= 1
    assert np.median(used, axis=0).min() > 0.4


def test_the_analyzer_measures_the_runout_and_the_edges_do_not_depend_on_blocks():
    sim = simulation([Contact(iso_class=7, load_n_mm=2, crowning_um=4)], [HELICAL], seed=3)
    edges = sim.edges()
    measured = [shaft.first_order_rad for shaft in gk.analyze(sim.rig, *edges).shafts]
    assert measured == pytest.approx(sim.truth().first_order_rad, rel=0.05)
    assert np.array_equal(np.concatenate([output for _, output in sim.blocks(999)]), edges[1])


@pytest.mark.parametrize(
    ("faults", "mesh", "words"),
    [
        ([Nick("z1", 1, 5)], SPUR.mesh, r"Add simulate.Contact\(0\)"),
        ([Contact(), Contact()], SPUR.mesh, "one at most"),
        ([Contact(1)], SPUR.mesh, "mesh must be"),
        ([Contact()], gk.Mesh(20, 50), "module_mm"),
        ([Contact()], gk.Mesh(20, 50, 2.0, helix_angle_deg=10), "face_width_mm"),
        ([Contact()], gk.Mesh(ratio="2/1"), "tooth counts"),
        ([Contact()], gk.Mesh(12, 50, 2.0), "interfere"),
        ([Contact(iso_class=12)], SPUR.mesh, "iso_class must be"),
        ([Contact(iso_class=6)], gk.Mesh(20, 50, 0.3), "no classes"),
        ([Contact(load_n_mm=-1)], SPUR.mesh, "load_n_mm"),
        ([Contact(), Nick("z1", 21, 5)], SPUR.mesh, "tooth must be"),
        ([Contact(), Nick("z1", 1, 5, position=1.1)], SPUR.mesh, "position must be"),
        ([Contact(), Spall("z1", 1, 5, face=(0.6, 0.4))], SPUR.mesh, "face must be"),
        ([Contact(), *(MissingTooth("z1", n) for n in (3, 4, 5))], SPUR.mesh, "out of mesh"),
    ],
)
def test_refusals(faults, mesh, words):
    with pytest.raises(gk.RigError, match=words):
        simulation(faults, [mesh]).edges()
