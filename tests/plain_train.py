"""A 23:57 pair and its two encoders in plain NumPy, for the faults of a stand and of its signals."""

from dataclasses import dataclass, field

import numpy as np

import pygearkin as gk
from core_reference import CLOCK_HZ, rig_of

RATIO = 57 / 23
WHEEL, WHEEL_LINES = gk.Encoder(60, missing=[58, 59]), np.arange(58) / 60


def evenly(pulses):
    return np.arange(pulses) / pulses


@dataclass
class Train:
    """Both shafts' angles in their own turns, on a fine grid of times. Tests change them as they like."""

    turns: float = 6
    input_hz: float = 10
    points: int = 300_000
    ripple_rad: float = 3e-5
    time: np.ndarray = field(init=False)
    input: np.ndarray = field(init=False)
    output: np.ndarray = field(init=False)

    def __post_init__(self):
        self.time = np.linspace(0, self.turns * RATIO / self.input_hz, self.points)
        self.drive(self.input_hz * self.time + 0.002 * np.sin(2.1 * self.input_hz * self.time))

    def drive(self, input):
        self.input = input + 0.1234
        ideal = 2 * np.pi * self.input / RATIO
        self.output = (ideal + 2e-4 * np.sin(ideal) + self.ripple_rad * np.sin(57 * ideal)) / (2 * np.pi)
        return self

    def edges(self, input_lines, output_lines, clock_hz=CLOCK_HZ):
        """The lines are a count, or their places in a turn."""
        found = []
        for angle, lines in (self.input, input_lines), (self.output, output_lines):
            places = evenly(lines) if isinstance(lines, int) else lines
            marks = (np.arange(np.ceil(angle[-1]))[:, None] + places).ravel()
            marks = marks[(marks > angle[0]) & (marks < angle[-1])]
            found.append(np.round(np.interp(marks, angle, self.time) * clock_hz).astype(np.int64))
        return found


def rig(input=1000, output=1024, **options):
    return rig_of(input, output, [(23, 57, 2.5)], **options)


def with_index(rig, edges, marks):
    """The result of edges that come with index pulses."""
    lines = (gk.Line.INPUT_A, gk.Line.OUTPUT_A, gk.Line.INPUT_INDEX, gk.Line.OUTPUT_INDEX)
    ticks = np.concatenate([*edges, *marks])
    channels = np.repeat(lines, [each.size for each in (*edges, *marks)])
    order = np.argsort(ticks, kind="stable")
    analyzer = gk.Analyzer(rig)
    analyzer.push_events(ticks[order], channels[order], np.ones(ticks.size, np.uint8))
    return analyzer.finish()


def repairs(result):
    signal = result.signal
    return signal.input.lost, signal.input.extra, signal.output.lost, signal.output.extra
