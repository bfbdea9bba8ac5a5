"""Angle resampling with synchronous averaging: pygearkin against rota-order and numpy.interp.

    pip install rota-order    # GPL: for this benchmark only
    python bench/resampling.py

Every contender takes the same run-up to the same points a turn, and averages them over the turns. rota and
NumPy are handed the speed and the angle ready-made; pygearkin works them out from the tachometer's edges.
"""

import math
import sys
import time
from functools import partial

import numpy as np

import pygearkin as gk
from pygearkin.vibration import analyze
from pygearkin.vibration._analyzer import _BLOCK
from pygearkin.vibration._plan import PASS_BAND, make_plan
from pygearkin.vibration._record import Record

try:
    from rota.angle import angular_resample
except ImportError:
    sys.exit("This benchmark needs rota: pip install rota-order")

SAMPLE_HZ, SECONDS, PULSES, ROUNDS = 51_200, 20, 60, 5
RIG = gk.Rig(gk.Encoder(PULSES), gk.Encoder(1))

TIME_S = np.arange(SECONDS * SAMPLE_HZ) / SAMPLE_HZ
HZ = 15 + 10 * TIME_S / SECONDS
TURNS = 15 * TIME_S + 5 * TIME_S**2 / SECONDS
RPM = 60 * HZ
TACHO_S = np.interp(np.arange(0, TURNS[-1], 1 / PULSES), TURNS, TIME_S)


def averaged(points, per_turn):
    """Without the first and last two turns, where rota's filters ring."""
    return points[: points.size // per_turn * per_turn].reshape(-1, per_turn)[2:-2].mean(axis=0)


def ours(signal, per_turn):
    """The stages of `analyze` up to the average, fed in blocks as it feeds them."""
    record, edges = Record(make_plan(RIG, SAMPLE_HZ, PASS_BAND * per_turn, 0.0)), TACHO_S * SAMPLE_HZ
    for start in range(0, signal.size, _BLOCK):
        record.add(signal[start : start + _BLOCK], TACHO_S[(edges >= start) & (edges < start + _BLOCK)])
    record.close()
    return record.best.shafts[0][2] + signal[0]


def ours_in_full(signal, per_turn):
    result = analyze(RIG, signal, sample_hz=SAMPLE_HZ, tacho_s=TACHO_S, max_order=PASS_BAND * per_turn)
    return result.shafts[0].average


def rota(signal, per_turn, **options):
    return averaged(angular_resample(signal, SAMPLE_HZ, RPM, samples_per_rev=per_turn, **options).x, per_turn)


def interp(signal, per_turn):
    return averaged(np.interp(np.arange(int(TURNS[-1] * per_turn)) / per_turn, TURNS, signal), per_turn)


CONTENDERS = {
    "pygearkin": ours,
    "rota, 80 dB (its default)": rota,
    "rota, upsample=1": partial(rota, upsample=1),
    "numpy.interp": interp,
    "vibration.analyze, with spectrum and indicators": ours_in_full,
}


def quality_db(contender, per_turn):
    """The strongest false line within the pass band, and the loss at its top, for tones of amplitude 1."""
    top, highest = int(PASS_BAND * per_turn), int(0.5 * SAMPLE_HZ / HZ.max()) - 1
    wanted = min(top, int(0.8 * highest))
    orders = sorted({wanted, *np.linspace(min(per_turn - top, highest), highest, 12).astype(int).tolist()})
    signal = sum(np.cos(math.tau * order * TURNS) for order in orders)
    lines = np.abs(np.fft.rfft(contender(signal, per_turn))) * 2 / per_turn
    false = [lines[order] for order in range(1, top + 1) if order not in orders]
    return 20 * math.log10(max(false)), 20 * math.log10(lines[wanted])


def main():
    signal = np.cos(math.tau * 40 * TURNS) + np.random.default_rng(0).normal(0, 0.5, TURNS.size)
    print(f"{signal.size} samples, {HZ[0]:.0f} to {HZ[-1]:.0f} turns a second; best CPU time of {ROUNDS}")
    for per_turn in (256, 1024, 2048):
        best = dict.fromkeys(CONTENDERS, math.inf)
        for _ in range(ROUNDS):
            for name, contender in CONTENDERS.items():
                start = time.process_time()
                contender(signal, per_turn)
                best[name] = min(best[name], time.process_time() - start)
        print(f"\n{f'{per_turn} points a turn':48}     ms  time / ours  alias, dB  gain, dB")
        for name, contender in CONTENDERS.items():
            alias, gain = quality_db(contender, per_turn)
            ms, ratio = best[name] * 1e3, best[name] / best["pygearkin"]
            print(f"{name:48}{ms:7.1f}{ratio:13.1f}{alias:11.0f}{gain:10.2f}")


if __name__ == "__main__":
    main()
