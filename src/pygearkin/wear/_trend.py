"""A straight line through backlash over hours, and when it reaches a limit."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base.extras import needs_extra

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Crossing:
    """Hours on the gearbox's own clock. Infinity is never, as far as the data can tell."""

    at_h: float
    low_h: float
    high_h: float


class Trend:
    """Least squares through three or more points, at two or more different hours."""

    def __init__(self, hours: Floats, backlash: Floats, confidence: float) -> None:
        self.count, self.now_h = hours.size, float(hours.max())
        self.middle_h, self.level = float(hours.mean()), float(backlash.mean())
        self._offsets = hours - self.middle_h
        self._span = float(self._offsets @ self._offsets)
        self.slope = float(self._offsets @ (backlash - self.level)) / self._span
        self._residuals = backlash - self.level - self.slope * self._offsets
        # The floor keeps rounding errors in exact data from counting as growth or as a bend.
        self._floor = 1e-9 * float(np.abs(backlash).max())
        self.scatter = max(math.sqrt(self._residuals @ self._residuals / (self.count - 2)), self._floor)
        self._allowance = _student(self.count - 2, confidence) * self.scatter
        self.slope_margin = self._allowance / math.sqrt(self._span)
        self.grows = self.slope > self.slope_margin

    def at(self, hours: float) -> float:
        return self.level + self.slope * (hours - self.middle_h)

    def reaches(self, limit: float, *, measured: bool = False) -> Crossing:
        """When it reaches `limit`. A `measured` limit carries the scatter of one more result."""
        return self._crossing(limit - self.level, self.middle_h, 1 / self.count + measured)

    def grows_by(self, growth: float) -> Crossing:
        """When it stands `growth` above its own value at 0 hours."""
        return self._crossing(growth, 0, 0)

    def bend(self) -> int:
        """1 if growth speeds up and -1 if it slows down, at 99 % confidence; else 0."""
        if self.count < 5 or np.unique(self._offsets).size < 3:
            return 0
        curve = self._offsets**2 - self._span / self.count
        curve -= self._offsets * (curve @ self._offsets) / self._span
        curve /= np.linalg.norm(curve)
        share = float(curve @ self._residuals)
        rest = float(np.linalg.norm(self._residuals - share * curve)) / math.sqrt(self.count - 3)
        return int(np.sign(share)) * (abs(share) > _student(self.count - 3, 0.99) * max(rest, self._floor))

    def _crossing(self, margin: float, origin_h: float, variance: float) -> Crossing:
        """Fieller's interval: the hours u past the origin at which margin - slope u could be zero."""
        slope = max(self.slope, 0)  # wear does not undo itself
        steep, half = slope**2 - self.slope_margin**2, margin * slope
        # Written out, so that nothing cancels when the scatter is tiny.
        root = math.sqrt(max(0, (margin * self.slope_margin) ** 2 + steep * self._allowance**2 * variance))
        if self.grows:
            low, high = (half - root) / steep, (half + root) / steep
            return Crossing(origin_h + margin / slope, origin_h + low, origin_h + high)
        now = self.now_h - origin_h
        left = margin - slope * now
        if left <= math.hypot(self._allowance * math.sqrt(variance), self.slope_margin * now):
            return Crossing(self.now_h if left <= 0 else math.inf, self.now_h, math.inf)
        low = (margin**2 - self._allowance**2 * variance) / (half + root) if half + root else math.inf
        return Crossing(math.inf, origin_h + low, math.inf)


def _student(freedom: int, confidence: float) -> float:
    with needs_extra("methods", "The interval of the remaining life"):
        from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + confidence) / 2))
