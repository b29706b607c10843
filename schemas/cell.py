"""A subproblem, in search units: every objective minimised, and a whole number where it has a step."""

from typing import Literal

from epsfront.schemas.base import Schema

Value = int | float
Vector = tuple[Value, ...]
Bounds = tuple[Value | None, ...]


class Cell(Schema):
    """Minimise one objective, or a weighted sum of all, subject to y[j] <= upper[j]."""

    objective: int | None
    """The index of the objective to minimise; null for the sum."""
    upper: Bounds
    """Null where there is no bound."""
    stage: Literal["first", "second", "range"] = "first"
    """A second stage makes a first stage's answer nondominated. A range cell finds a best value."""
    weights: Vector | None = None
    """The positive weights of the sum."""
