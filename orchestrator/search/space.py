"""The objective space as a search sees it."""

import math
from dataclasses import dataclass

from epsfront.schemas.cell import Bounds, Cell, Value, Vector
from epsfront.schemas.tolerances import tie

MAX_WEIGHT_EXPONENT = 4


@dataclass(frozen=True, slots=True)
class Axis:
    discrete: bool = True
    """Whether every value is a whole number."""
    resolution: Value = 1
    """How much better a point must be here to count as new: 1 is exact if discrete, otherwise 0 is."""
    bounded: bool = False
    """Whether a best value is known to exist without solving."""

    @property
    def exact(self) -> bool:
        return self.resolution == (1 if self.discrete else 0)


class Space:
    def __init__(self, axes: list[Axis]) -> None:
        self.axes = axes
        self.size = len(axes)
        self.discrete = all(axis.discrete for axis in axes)
        self.exact = all(axis.exact for axis in axes)
        # With whole steps a weakly dominated point is displaced later. Otherwise nothing displaces it.
        self.needs_second_stage = not (self.discrete and self.exact)
        # "Better than this point" cannot be written as a bound on an exact, stepless objective.
        stepless = [j for j, axis in enumerate(axes) if axis.exact and not axis.discrete]
        self.minimisable = stepless[:1] or list(range(self.size))

    def corner(self, point: Vector) -> Vector:
        """Per objective, the worst value that still counts as better than the point's."""
        return tuple(
            value - (axis.resolution if axis.discrete else max(axis.resolution, tie(value)))
            for axis, value in zip(self.axes, point, strict=True)
        )

    def nudged(self, point: Vector, ties: float) -> Vector:
        """The point moved by so many tie distances in each stepless objective."""
        if self.discrete:
            return point
        return tuple(
            value if axis.discrete or math.isinf(value) else value + ties * tie(value)
            for axis, value in zip(self.axes, point, strict=True)
        )

    def empty_box(self, cell: Cell, optimum: Vector | None) -> Vector:
        """The top corner of what a cell's optimum, or its infeasibility, proves empty."""
        box = as_vector(cell.upper)
        if optimum is None or cell.objective is None:
            return box
        best = optimum[cell.objective]
        below = best - 1 if self.axes[cell.objective].discrete else math.nextafter(best, -math.inf)
        return replaced(box, cell.objective, below)

    def first_stage(self, objective: int, top: Vector) -> Cell:
        return Cell(objective=objective, upper=as_bounds(replaced(top, objective, math.inf)))

    def range_cell(self, objective: int) -> Cell:
        return Cell(objective=objective, upper=(None,) * self.size, stage="range")

    def second_stage(self, cell: Cell, optimum: Vector) -> Cell:
        """Holds the cell's objective at its optimum and minimises the sum."""
        assert cell.objective is not None
        held = replaced(as_vector(cell.upper), cell.objective, optimum[cell.objective])
        return Cell(objective=None, upper=as_bounds(held), stage="second", weights=self._weights(optimum))

    def _weights(self, point: Vector) -> Vector:
        if self.discrete:
            return (1,) * self.size
        # A small objective would drown in the rounding error of a large, stepless one.
        digits = [int(math.log10(max(1, abs(value)))) for value in point]
        return tuple(10 ** min(max(digits) - own, MAX_WEIGHT_EXPONENT) for own in digits)


def replaced(vector: Vector, axis: int, value: Value) -> Vector:
    return (*vector[:axis], value, *vector[axis + 1 :])


def as_vector(bounds: Bounds) -> Vector:
    return tuple(math.inf if bound is None else bound for bound in bounds)


def as_bounds(vector: Vector) -> Bounds:
    return tuple(None if value == math.inf else value for value in vector)
