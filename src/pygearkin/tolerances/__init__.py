"""Accuracy grades: the tolerances of ISO 1328-1 or of the user's own table, and the grade a part reached."""

from .._standards.iso import iso1328_1995, iso1328_2013
from .._standards.table import Table
from .._standards.tolerances import Tolerances
from ._grades import GearGrades, Grade, Grades, grades_reached

__all__ = [
    "GearGrades",
    "Grade",
    "Grades",
    "Table",
    "Tolerances",
    "grades_reached",
    "iso1328_1995",
    "iso1328_2013",
]
