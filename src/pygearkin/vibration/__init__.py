"""Smoothness and condition indicators from an accelerometer and the input shaft's tachometer."""

from ._analyzer import Analyzer, analyze, smoothness
from ._answer import Result
from ._findings import ShaftVibration, Tacho
from ._indicators import Indicators, indicators
from ._reference import Comparison, GearChange, compare
from ._smoothness import Smoothness, expected_ratio
from ._spectrum import MeshLines, OrderLine, OrderSpectrum

__all__ = [
    "Analyzer",
    "Comparison",
    "GearChange",
    "Indicators",
    "MeshLines",
    "OrderLine",
    "OrderSpectrum",
    "Result",
    "ShaftVibration",
    "Smoothness",
    "Tacho",
    "analyze",
    "compare",
    "expected_ratio",
    "indicators",
    "smoothness",
]
