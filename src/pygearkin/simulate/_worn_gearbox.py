"""The worn two-stage gearbox of the pulse method's paper."""

import math

from .._rig.encoder import Encoder
from .._rig.mesh import Mesh
from .._rig.rig import Rig
from ._faults import BrokenTooth, Runout
from ._simulation import Simulation


def worn_gearbox(*, turns: float = 9.3) -> Simulation:
    """A gearbox of ratio 6.4 with swings of 30 and 140 input pulses, and a lag of 19 on the input pinion.

    Those figures are published (Bulletin of the Belarusian-Russian University, 2016, no. 3). The tooth
    counts, the modules and the place of the broken tooth are not, and are our choice.
    """
    rig = Rig(Encoder(2500), Encoder(1024), [Mesh(17, 43, 3.5), Mesh(17, 43, 4.0)], clock_hz=80_000_000)
    pulse_rad = math.tau / (2500 * float(rig.reduction))
    faults = (
        Runout("z1", amplitude_rad=30 / 2 * pulse_rad, angle_rad=3.5),
        Runout("z4", amplitude_rad=140 / 2 * pulse_rad, angle_rad=1.3),
        BrokenTooth("z1", 5, 2 * 19 / (2500 / 17)),
    )
    return Simulation(rig, turns=turns, faults=faults, speed_ripple=0.02)
