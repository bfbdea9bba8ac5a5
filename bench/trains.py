"""Random gear trains with known faults, and the marking of a result against them."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, combinations
from operator import mul

import numpy as np

import pygearkin as gk
from pygearkin import simulate


def random_rig(random: np.random.Generator) -> gk.Rig:
    """One to three stages, no whole-number ratio between any two shafts, 14 or more samples per tooth."""
    while True:
        meshes = [
            gk.Mesh(
                int(random.integers(15, 31)),
                int(random.integers(25, 65)),
                float(random.choice([1.5, 2, 3, 4])),
            )
            for _ in range(random.integers(1, 4))
        ]
        orders = [*accumulate((mesh.reduction for mesh in meshes[::-1]), mul, initial=Fraction(1))][::-1]
        whole = any((a / b).denominator == 1 or (b / a).denominator == 1 for a, b in combinations(orders, 2))
        teeth_per_turn = max(order * mesh.driver for order, mesh in zip(orders, meshes, strict=False))
        enough = [pulses for pulses in (1024, 2048, 2500, 4096, 5000, 9000) if pulses >= 14 * teeth_per_turn]
        if enough and not whole:
            pulses = int(random.choice([1024, 2500, 9000]))
            return gk.Rig(gk.Encoder(pulses), gk.Encoder(enough[0]), meshes, clock_hz=80e6)


def gears_of(rig: gk.Rig) -> list[tuple[str, int, int]]:
    """Each gear's name, shaft and teeth."""
    teeth = [count for mesh in rig.meshes for count in (mesh.driver, mesh.driven)]
    return [(f"z{number}", number // 2, count) for number, count in enumerate(teeth, 1)]


def ordinary_faults(rig: gk.Rig, random: np.random.Generator, ripple_um: float | None = None) -> list:
    """What every healthy train has: 10 to 40 um of runout on each shaft, and up to 4 um of mesh ripple."""
    names = {shaft: name for name, shaft, _ in gears_of(rig)}.values()
    runouts = [
        simulate.Runout(name, random.uniform(10, 40), angle_rad=random.uniform(0, 6.28)) for name in names
    ]
    sizes = [ripple_um or random.uniform(0.5, 4) for _ in rig.meshes]
    return runouts + [simulate.MeshRipple(stage, [size, size / 4]) for stage, size in enumerate(sizes)]


def random_nicks(rig: gk.Rig, random: np.random.Generator, heights_um: list[float]) -> list:
    """Bumps and pits anywhere; two on one shaft lie at least four teeth apart."""
    nicks, places = [], []
    while len(nicks) < len(heights_um):
        name, shaft, teeth = gears_of(rig)[random.integers(2 * len(rig.meshes))]
        tooth = int(random.integers(teeth))
        if all(shaft != other or 4 / 15 < (tooth / teeth - turns) % 1 < 11 / 15 for other, turns in places):
            places.append((shaft, tooth / teeth))
            kind = simulate.Bump if random.random() < 0.5 else simulate.Pit
            shape = {"width_pitches": random.uniform(0.5, 1.0), "position": random.uniform(0.2, 0.8)}
            nicks.append(kind(name, tooth + 1, heights_um[len(nicks)], **shape))
    return nicks


def run_up(
    rig: gk.Rig, faults: list, turns: float, encoder_error_rad: float, seed: int
) -> simulate.Simulation:
    """From 600 to 900 rpm with 2 % of speed ripple; both encoders have the same line error."""
    sensor = simulate.Sensor(line_error_rad=encoder_error_rad)
    return simulate.Simulation(
        rig,
        turns=turns,
        rpm=(600, 900),
        speed_ripple=0.02,
        faults=faults,
        input=sensor,
        output=sensor,
        seed=seed,
    )


@dataclass
class Marks:
    """`size_errors` has each true defect's relative error in size, or None where it was missed."""

    size_errors: list[float | None]
    false_defects: int
    first_order_error: float


def mark(result: gk.Result, truth: simulate.Truth) -> Marks:
    found, errors = list(result.defects), []
    for true in truth.defects:
        same = [
            defect
            for defect in found
            if (defect.shaft, defect.peak_rad > 0) == (true.shaft, true.peak_rad > 0)
            and true.gear in defect.candidates
            and np.cos(defect.angle_rad - true.angle_rad) > np.cos(0.3)
        ]
        errors.append(abs(same[0].peak_rad / true.peak_rad - 1) if same else None)
        found = [defect for defect in found if defect not in same[:1]]
    first_orders = np.array([shaft.first_order_rad for shaft in result.shafts], float)
    worst = np.abs(first_orders / truth.first_order_rad - 1).max()
    return Marks(errors, len(found), float(np.nan_to_num(worst, nan=np.inf)))
