"""Seeded random trains with real tooth contact. `python bench/contact_trains.py` times them."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

import pygearkin as gk
from pygearkin import simulate

DAMAGE = ("nick", "spall", "chipped", "missing")
MODULES_MM = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6)
INPUT_PULSES = (1024, 2048, 3600), (500, 1024)  # of one stage, and of more, whose input makes many turns


@dataclass(frozen=True)
class Train:
    """`damage` is what was done to a tooth, and `truth.defects[0]` is what shows of it.

    The run starts at any angle. So without an index, the angles and teeth of a result differ from the
    truth's by the start: `start_rad` of the output. With one, `edges` are events, since only they carry it.
    """

    rig: gk.Rig
    edges: tuple[np.ndarray, ...]
    truth: simulate.Truth
    damage: simulate.Nick | simulate.Spall | simulate.ChippedTooth | simulate.MissingTooth | None
    start_rad: float
    simulation: simulate.Simulation

    def analyzer(self, rig: gk.Rig | None = None) -> gk.Analyzer:
        """One that has taken the whole record. Another `rig` may set limits."""
        analyzer = gk.Analyzer(rig or self.rig)
        (analyzer.push_events if self.rig.input.channel_index else analyzer.push)(*self.edges)
        return analyzer


def train(
    seed: int,
    iso_class: int = 6,
    *,
    helical: bool = False,
    stages: int = 1,
    damage: str | None = None,
    height_um: float = 5.0,
    shown: bool = True,
    turns: float = 8.0,
    index: bool | None = None,
) -> Train:
    """One seed gives the same gears and encoders with any damage or none.

    `height_um` is a nick's height or a spall's depth. If `shown`, a nick is made as high as it must be to
    show that much in the error. If not, that is its metal, and part or all of it may be hidden.
    Unless `index` decides it, half of the trains have an index on both encoders.
    """
    random = np.random.default_rng([seed, 0])
    rig = _rig(random, helical, stages, index)
    contacts = [_contact(random, n, mesh, iso_class) for n, mesh in enumerate(rig.meshes)]
    start_rad = random.uniform(0, math.tau)
    run = {
        "turns": turns,
        "rpm": random.uniform(30, 120),
        "speed_ripple": random.uniform(0.002, 0.02),
        "speed_ripple_hz": random.uniform(0.5, 8),
        "input": _sensor(random, rig.input),
        "output": _sensor(random, rig.output),
        "start_rad": start_rad,
        "seed": seed,
    }
    fault = None if damage is None else _damage(np.random.default_rng([seed, 1]), rig, damage, height_um)
    step, last_lack = 0.0, 0.0
    for _ in range(30):
        simulation = simulate.Simulation(rig, faults=[*contacts, fault] if fault else contacts, **run)
        truth = simulation.truth()
        lack = height_um - truth.defects[0].height_um if shown and damage == "nick" else 0.0
        if abs(lack) <= 0.02 * height_um:
            edges = simulation.events() if rig.input.channel_index else simulation.edges()
            return Train(rig, edges, truth, fault, start_rad, simulation)
        # The secant method, held back while the nick is still hidden and nothing changes.
        slope = np.clip((last_lack - lack) / step, 0.4, 1) if step else 1.0
        step, last_lack = max(lack / slope, -fault.height_um / 2), lack
        fault = replace(fault, height_um=float(fault.height_um + step))
    raise RuntimeError(f"the nick of seed {seed} does not come to show {height_um} um")


def _rig(random: np.random.Generator, helical: bool, stages: int, index: bool | None) -> gk.Rig:
    """A reducer with 15 to 60 output pulses to a tooth of its fastest mesh."""
    meshes = [_mesh(random, helical) for _ in range(stages)]
    teeth_per_turn = meshes[0].driver * math.prod(mesh.reduction for mesh in meshes)
    indexed = (random.random() < 0.5 or index) and index is not False
    pulses = int(random.choice(INPUT_PULSES[stages > 1])), math.ceil(random.uniform(15, 60) * teeth_per_turn)
    encoders = [
        gk.Encoder(count, channel_index=f"{side} index" if indexed else None)
        for side, count in zip(("input", "output"), pulses, strict=True)
    ]
    return gk.Rig(*encoders, meshes, clock_hz=80e6)


def _mesh(random: np.random.Generator, helical: bool) -> gk.Mesh:
    """13 to 90 teeth, and no whole-number ratio. The pinion is shifted enough to be free of undercut."""
    driver = driven = int(random.integers(13, 41))
    while driven % driver == 0:
        driven = int(random.integers(driver + 3, min(4 * driver, 90) + 1))
    module = float(random.choice(MODULES_MM))
    shift = random.uniform(max(0, (18 - driver) / 17), 0.45)
    return gk.Mesh(
        driver,
        driven,
        module,
        helix_angle_deg=random.uniform(12, 28) if helical else 0.0,
        driver_shift=shift,
        driven_shift=random.uniform(-shift if driven > 30 else 0, 0.2),
        face_width_mm=module * random.uniform(8, 12),
    )


def _contact(random: np.random.Generator, stage: int, mesh: gk.Mesh, iso_class: int) -> simulate.Contact:
    """A tester's light load. A quarter of the gears have no relief, and a quarter no crowning."""
    return simulate.Contact(
        stage,
        iso_class=iso_class,
        load_n_mm=random.uniform(0.5, 5),
        tip_relief_um=random.uniform(1, 5) * mesh.module_mm * (random.random() < 0.75),
        relief_share=random.uniform(0.15, 0.35),
        crowning_um=random.uniform(2, 10) * (random.random() < 0.75),
        tooth_to_tooth=random.uniform(0.1, 0.4),
    )


def _sensor(random: np.random.Generator, encoder: gk.Encoder) -> simulate.Sensor:
    """5 to 15 urad of eccentricity, and 2 urad of scatter from line to line."""
    angles = math.tau * np.arange(encoder.pulses) / encoder.pulses
    eccentric = random.uniform(5e-6, 15e-6) * np.cos(angles + random.uniform(0, math.tau))
    return simulate.Sensor(line_error_rad=eccentric + 2e-6 * random.standard_normal(encoder.pulses))


def _damage(random: np.random.Generator, rig: gk.Rig, kind: str, height_um: float):
    teeth = [count for mesh in rig.meshes for count in (mesh.driver, mesh.driven)]
    gear = int(random.integers(len(teeth)))
    where = f"z{gear + 1}", int(random.integers(teeth[gear])) + 1
    if kind == "nick":
        return simulate.Nick(*where, height_um, position=random.uniform(0.1, 1), face=random.uniform(0, 1))
    if kind == "spall":
        position, share = random.uniform(0.35, 0.65), random.uniform(0.1, 0.3)
        return simulate.Spall(*where, height_um, position=position, share=share)
    if kind == "chipped":
        return simulate.ChippedTooth(*where, random.uniform(0.3, 0.7))
    if kind == "missing":
        return simulate.MissingTooth(*where)
    raise ValueError(f"damage must be None or one of {DAMAGE}, not {kind!r}")


def main() -> None:
    count = 20
    print("| Teeth | Stages | Index | Damage | Processor time per train |")
    for helical in (False, True):
        for stages in (1, 2):
            for index, damage in ((False, None), (True, None), (False, "nick")):
                start = time.process_time()
                for seed in range(count):
                    train(seed, helical=helical, stages=stages, damage=damage, index=index)
                spent_ms = 1000 * (time.process_time() - start) / count
                teeth = "helical" if helical else "spur"
                print(f"| {teeth} | {stages} | {index} | {damage} | {spent_ms:.0f} ms |")


if __name__ == "__main__":
    main()
