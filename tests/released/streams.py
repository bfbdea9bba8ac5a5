"""Streams that are cut by a checkpoint, with the truth about each.

Stored checkpoints depend on these edges, so a case is never changed, only added. The edges are in closed
form and owe nothing to the simulator. Every case runs one 13:21 pair, with runout on the wheel and a nick on
the pinion. Places along a run are in turns of the pinion.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

import pygearkin as gk

MESH = gk.Mesh(13, 21, 2.0)
RATIO = 21 / 13
CLOCK_HZ = 10_000_000
TICKS_PER_TURN = 1_000_003
RUNOUT_RAD = 1e-3
NICK_GEAR, NICK_TOOTH, NICK_UM = "z1", 5, 40.0
NICK_RAD = NICK_UM / (21_000 * np.cos(np.radians(20)))
PLAY_RAD = 4e-3


@dataclass(frozen=True)
class Case:
    """`before` and `after` are the calls on either side of the cut, for `feed`.

    `turns` and `repairs` are the truth about the whole stream. `undecided` says that the cut falls where
    edges are still held back, so that an engine may or may not have counted them yet.
    """

    rig: gk.Rig
    before: list
    after: list
    turns: float
    repairs: dict = field(default_factory=dict)
    undecided: bool = False
    trace: bool = False
    finished: bool = False
    backlash_rad: float | None = None

    def at_cut(self):
        analyzer = feed(gk.Analyzer(self.rig, trace=self.trace), self.before)
        if self.finished:
            analyzer.finish()
        return analyzer

    def uninterrupted(self):
        return feed(gk.Analyzer(self.rig, trace=self.trace), self.before + self.after).finish()


def feed(analyzer, calls):
    for method, arguments, keywords in calls:
        getattr(analyzer, method)(*arguments, **keywords)
    return analyzer


def rig_of(input=None, output=None):
    return gk.Rig(input or gk.Encoder(200), output or gk.Encoder(384), [MESH], clock_hz=CLOCK_HZ)


def error_rad(place, nick=True):
    from_nick = (place % 1 * 13 - (NICK_TOOTH - 0.5)) / 0.8
    cap = np.where(np.abs(from_nick) < 0.5, np.cos(np.pi * from_nick) ** 2, 0)
    return RUNOUT_RAD * np.sin(2 * np.pi * place / RATIO) + nick * NICK_RAD * cap


def output_places(output_turns, nick=True):
    """Where the pinion is when the wheel reaches these angles."""
    place = output_turns * RATIO
    for _ in range(12):
        place = (output_turns - error_rad(place, nick) / (2 * np.pi)) * RATIO
    return place


def lines(steps, turns, shifts=0.0, missing=()):
    """The angles, in turns, of the edges of an encoder whose lines are `shifts` of a step out of place."""
    number = np.arange(int(steps * turns))
    angles = (number + np.broadcast_to(shifts, steps)[number % steps]) / steps
    return angles[~np.isin(number % steps, missing)]


def places(length, input=None, output=None):
    """The places of both channels' edges. The keywords are those of `lines`."""
    wheel = lines(turns=length / RATIO, **{"steps": 384} | (output or {}))
    return [lines(turns=length + 0.02, **{"steps": 200} | (input or {})), output_places(wheel + 1e-3)]


def ticks_at(place):
    return np.round((place + 1) * TICKS_PER_TURN).astype(np.int64)


def push(channels, start, end, bits=62, **keywords):
    ticks = [ticks_at(place[(place >= start) & (place < end)]) % (1 << bits) for place in channels]
    return "push", ticks, keywords


def without(place, start, count):
    return np.delete(place, np.searchsorted(place, start) + np.arange(count))


def with_extra(place, start):
    after = np.searchsorted(place, start)
    return np.insert(place, after + 1, 0.6 * place[after] + 0.4 * place[after + 1])


def cut_once(channels, cut, rig=None, **truth):
    turns = channels[1][-1] / RATIO
    return Case(rig or rig_of(), [push(channels, -1, cut)], [push(channels, cut, np.inf)], turns, **truth)


def uneven_duty(cut):
    channels = places(16, {"shifts": np.tile([0, 0.1], 100)}, {"shifts": np.tile([0, -0.08], 192)})
    rig = rig_of(gk.Encoder(100, edge="both"), gk.Encoder(192, edge="both"))
    return cut_once(channels, cut, rig, undecided=True)


def late():
    input, output = places(42)
    channels = with_extra(without(input, 6.8, 3), 20.7), with_extra(without(output, 9.8, 2), 25.8)
    repairs = {"input": (3, 1), "output": (2, 1)}
    return cut_once(channels, 33.95, repairs=repairs)


def wrapped():
    """22 bits wrap every 4.2 turns. The host reads twice a turn."""
    bits, channels = 22, places(18)
    rig = rig_of(gk.Encoder(200, counter_bits=bits), gk.Encoder(384, counter_bits=bits))
    ends = np.arange(38) / 2 - 0.05
    calls = [push(channels, start, end, bits, host_time_s=500 + end / 10) for start, end in pairwise(ends)]
    return Case(rig, calls[:20], calls[20:], 18 / RATIO)


def repairing(channel):
    channels = places(16)
    side = ("input", "output").index(channel)
    channels[side] = without(channels[side], 7.8, 2)
    return cut_once(channels, 7.83 if side else 7.817, repairs={channel: (2, 0)}, undecided=True)


def slotted(cut, undecided=False):
    channels = places(16, {"steps": 120, "missing": (98, 99)})
    return cut_once(channels, cut, rig_of(gk.Encoder(120, missing=(98, 99))), undecided=undecided)


def taped():
    """The joint is 1.4 stripes wide, and comes 150 stripes into the record."""
    widths = np.where(np.arange(200) == 150, 1.4, 1.0)
    shifts = (np.cumsum(widths) - widths) / widths.mean() - np.arange(200)
    return cut_once(places(16, {"shifts": shifts}), 8.95, rig_of(gk.Encoder(200, joint=True)))


def calibrated():
    """The encoder is eccentric by more than the wheel, and its table starts at another line than the run."""
    number = np.arange(384)
    shifts = 0.1 * np.sin(2 * np.pi * number / 384 + 1) + 0.02 * np.sin(0.7 * number**2)
    table = gk.Calibration(np.round(np.roll(1 + np.roll(shifts, -1) - shifts, 77), 9))
    rig = rig_of(output=gk.Encoder(384, calibration=table))
    return cut_once(places(18, output={"shifts": shifts}), 10.95, rig)


def segmented():
    """The longer segment starts at a whole turn of the pinion, so its teeth keep their numbers."""
    channels = places(22)
    before = [push(channels, -1, 4.95), ("gap", (), {}), push(channels, 7, 13.95)]
    return Case(rig_of(), before, [push(channels, 13.95, np.inf)], (4.95 + 15) / RATIO)


def reversing(cut, undecided=False):
    """Out to 9.9 turns and back as half a sine in time, from 0.4 turns before the index.

    `cut` is a share of the whole time.
    """
    start, top, duration = -0.4, 9.9, 30 * TICKS_PER_TURN
    events = []
    for first_line, steps in (gk.Line.INPUT_A, 200), (gk.Line.OUTPUT_A, 384):
        step = np.arange(-steps, 11 * steps)
        out = back = (step + 0.5) / steps
        if first_line == gk.Line.OUTPUT_A:
            out, back = output_places(out), output_places(back - PLAY_RAD / (2 * np.pi), nick=False)
        for forward, place in (True, out), (False, back):
            passed = (place > start) & (out < top)
            share = np.arcsin((place[passed] - start) / (top - start)) / np.pi
            ticks = np.round((share if forward else 1 - share) * duration)
            number = step[passed]
            events.append([ticks, first_line + number % 2, (number % 4 < 2) == forward])
            index = number % steps < 2
            levels = (number[index] % steps == 0) == forward
            events.append([ticks[index], np.full(levels.size, first_line + 2), levels])
    events = np.hstack(events).astype(np.int64)
    events = events[:, np.argsort(events[0], kind="stable")]
    early = events[0] < cut * duration
    rig = rig_of(
        gk.Encoder(50, channel_b="in B", channel_index="in Z"),
        gk.Encoder(96, channel_b="out B", channel_index="out Z"),
    )
    before, after = ([("push_events", list(events[:, part]), {})] for part in (early, ~early))
    return Case(rig, before, after, 2 * (top - start) / RATIO, undecided=undecided, backlash_rad=PLAY_RAD)


CASES = {
    "empty": cut_once(places(16), -0.5),
    "first-edges": uneven_duty(0.012),
    "learning-duty": uneven_duty(1.95),
    "duty-learned": uneven_duty(11.95),
    "late": late(),
    "wrapped": wrapped(),
    "output-repair": repairing("output"),
    "input-repair": repairing("input"),
    "reversing": reversing(0.505, undecided=True),
    "reversed": reversing(0.8),
    "seeking-slots": slotted(1.95, undecided=True),
    "missing-slots": slotted(8.95),
    "joint": taped(),
    "calibrated": calibrated(),
    "segmented": segmented(),
    "traced": cut_once(places(12), 5.95, trace=True),
    "finished": Case(rig_of(), [push(places(11.95), -1, np.inf)], [], 11.95 / RATIO, finished=True),
}
