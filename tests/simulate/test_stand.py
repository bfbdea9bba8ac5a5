"""The stand against the closed forms of a mass on a spring. Everything is read from the edges."""

import math

import numpy as np
import pytest

import pygearkin as gk
from pygearkin import simulate
from pygearkin.simulate import Backlash, Contact, Nick, Stand

RIG = gk.Rig(gk.Encoder(4000), gk.Encoder(10_000), [gk.Mesh(20, 50, 3.0, face_width_mm=20)])
BASE_M = 0.075 * math.cos(math.radians(20))
STIFFNESS = 14e6 * 20 * BASE_M**2
INERTIA = 0.02
NATURAL = math.sqrt(STIFFNESS / INERTIA)
PLAY = Backlash(1e-3)


def run(stand, faults=(), turns=0.3, rpm=600, play=PLAY, **more):
    return simulate.Simulation(RIG, turns=turns, rpm=rpm, faults=[play, *faults], stand=stand, **more)


def ahead_rad(times, pulses, rpm):
    """Of a shaft that turns evenly from line 0 on."""
    return math.tau * (np.arange(times.size) / pulses - (times - 0.01) * rpm / 60)


@pytest.mark.parametrize("turns", [0.3, -0.3])
def test_a_slow_stand_follows_the_flanks(turns):
    faults, stand = [Contact(iso_class=6, load_n_mm=5)], Stand(INERTIA, 7, damping=0.5)
    slow, static = (run(each, faults, turns / 4, rpm=10, start_rad=0.01).edges() for each in (stand, None))
    assert slow[0] == pytest.approx(static[0], abs=1e-12)
    assert np.abs(slow[1] - static[1]).max() * 4 / 60 * math.tau * BASE_M < 0.1e-6


def test_a_blow_rings_at_the_natural_frequency_and_dies_away():
    sim = run(Stand(INERTIA, 300, damping=0.03), [simulate.Bump("z2", 3, 5, width_pitches=0.1)])
    times = sim.edges()[1]
    ring = ahead_rad(times, 10_000, 240)[600:]
    crests = np.flatnonzero((ring[1:-1] > ring[:-2]) & (ring[1:-1] >= ring[2:]))[:11] + 1
    assert np.ptp(times[600:][crests]) / 10 == pytest.approx(math.tau / NATURAL, rel=0.01)
    assert math.log(ring[crests[0]] / ring[crests[10]]) / 10 == pytest.approx(math.tau * 0.03, rel=0.03)
    assert sim.truth().parted == 0


def test_the_brake_below_which_the_flanks_part():
    rate, damping = math.tau * 20 * 600 / 60, 0.2
    tuning = rate / NATURAL
    gain = abs((1 + 2j * damping * tuning) / (1 - tuning**2 + 2j * damping * tuning))
    needed_nm = INERTIA * rate**2 * 3e-6 / BASE_M * gain
    held, loose = (
        run(Stand(INERTIA, share * needed_nm, damping=damping), [simulate.MeshRipple(0, 3)]).truth().parted
        for share in (1.05, 0.95)
    )
    assert held == 0
    assert loose > 0.05


def test_a_leading_load_crosses_the_play():
    sim = run(Stand(INERTIA, 5, brake_swing_nm=10, damping=0.5), turns=1, rpm=150)
    ahead = ahead_rad(sim.edges()[1], 10_000, 60)
    assert np.mean(ahead > 0.5e-3) == pytest.approx(1 / 3, abs=0.02)  # 5 + 10 sin is negative for a third
    assert ahead[7500] == pytest.approx(1e-3, rel=0.02)
    assert sim.truth().parted == pytest.approx(1 / 3, abs=0.04)


def test_a_blow_jolts_a_free_input_shaft_by_the_ratio_of_the_inertias():
    stand = Stand(INERTIA, 300, input_inertia_kg_m2=2 * INERTIA / 2.5**2, input_stiffness_nm_rad=1e-3)
    edges = run(stand, [simulate.Bump("z2", 3, 20, width_pitches=1.5)], turns=0.1).edges()
    into, out = ahead_rad(edges[0], 4000, 600) / 2.5, ahead_rad(edges[1], 10_000, 240)
    assert -into.min() == pytest.approx(out.max() / 2, rel=0.01)
    assert out.max() - into.min() == pytest.approx(20e-6 / BASE_M, rel=0.05)


def test_the_brake_loads_the_teeth():
    sim = run(Stand(INERTIA, 140 * 20 * BASE_M), [Contact(), Nick("z1", 9, 5)], turns=0.01)
    assert sim.error_rad(math.tau * 0.5 / 50) * BASE_M == pytest.approx(-10e-6, rel=1e-4)


@pytest.mark.parametrize(
    ("stand", "more", "words"),
    [
        ("heavy", {}, "simulate.Stand"),
        (Stand(0, 1), {}, "inertia_kg_m2"),
        (Stand(1, -1), {}, "brake_nm"),
        (Stand(1, 1, input_inertia_kg_m2=1), {}, "input_stiffness_nm_rad"),
        (Stand(1, 1), {"turns": [1, -1]}, "never stops"),
        (Stand(1, 1), {"rpm": (0, 100)}, "never stops"),
        (Stand(1e-6, 1), {"rpm": 1}, "fewer turns"),
        (Stand(1, 1), {"play": Contact(iso_class=8)}, "Add a Backlash"),
    ],
)
def test_refusals(stand, more, words):
    with pytest.raises(gk.RigError, match=words):
        run(stand, **more)
