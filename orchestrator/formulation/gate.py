"""Checks a solver's values against the model, and recomputes the objectives from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from epsfront.formulation.rows import Constraints
from epsfront.formulation.scales import Scale
from epsfront.schemas.cell import Bounds, Value, Vector
from epsfront.schemas.numbers import Exact
from epsfront.schemas.record import Solution
from epsfront.schemas.tolerances import CLEAN, FEASIBILITY, tie

Values = NDArray[np.float64]

EXACT_FLOATS = 2.0**53
ROUNDING = 1e-15
SPARE_ENTRIES = 1_000_000


@dataclass(frozen=True, slots=True)
class Checked:
    """A feasible solution."""

    values: Values
    point: Vector
    clean: bool = True
    """False if it holds only within the wider of the two tolerances."""


@dataclass(frozen=True, slots=True)
class Violation:
    cause: str
    columns: Sequence[int] = ()
    """The columns that take part in it."""


class Matrix:
    """Sparse rows."""

    def __init__(self, rows: Sequence[Mapping[int, Exact | Value]]) -> None:
        lengths = np.array([len(row) for row in rows], dtype=np.int64)
        self.starts = np.concatenate([[0], lengths.cumsum()])
        self.columns = np.fromiter(chain.from_iterable(rows), dtype=np.int64)
        self.values = np.fromiter(chain.from_iterable(map(float, row.values()) for row in rows), dtype=float)
        self._filled = lengths.nonzero()[0]
        self.largest_sum = float(self.sums(np.abs(self.values)).max(initial=0))

    def sums(self, entries: Values) -> Values:
        totals = np.zeros(len(self.starts) - 1)
        totals[self._filled] = np.add.reduceat(entries, self.starts[self._filled])
        return totals

    def entries_at(self, values: Values) -> Values:
        entries: Values = self.values * values[self.columns]
        return entries

    def span(self, row: int) -> slice:
        return slice(self.starts[row], self.starts[row + 1])

    def whole_sum(self, row: int, values: Values) -> int:
        span = self.span(row)
        return sum(
            int(a) * int(x) for a, x in zip(self.values[span], values[self.columns[span]], strict=True)
        )

    def dense(self, columns: NDArray[np.int64], size: int) -> Values:
        """One line per chosen column."""
        place = np.full(size, -1)
        place[columns] = np.arange(len(columns))
        rows = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        chosen = place[self.columns] >= 0
        table = np.zeros((len(columns), len(self.starts) - 1))
        table[place[self.columns[chosen]], rows[chosen]] = self.values[chosen]
        return table


class Gate:
    def __init__(self, constraints: Constraints, scales: list[Scale]) -> None:
        columns, rows = constraints.columns, constraints.rows
        self.integer = np.array([column.integer for column in columns], dtype=bool)
        self.lower = _floats([column.lower for column in columns], -math.inf)
        self.upper = _floats([column.upper for column in columns], math.inf)
        self.rows = Matrix([row.terms for row in rows])
        self.row_lower = _floats([row.lower for row in rows], -math.inf)
        self.row_upper = _floats([row.upper for row in rows], math.inf)
        self.objectives = Matrix([scale.terms for scale in scales])
        self.discrete = [scale.discrete for scale in scales]
        self._exact = np.array(constraints.exact, dtype=bool)
        self._sides = [(row.lower, row.upper) for row in rows]
        self._row_names = [row.name for row in rows]
        self._column_names = [column.name for column in columns]
        self._objective_names = [scale.name for scale in scales]
        self._all_integer = bool(self.integer.all())
        self.affordable_checks = SPARE_ENTRIES // (len(self.rows.values) + 10 * len(columns) + 1)
        """How many solutions besides the answer are worth checking after a solve."""

    def check(self, raw: Values) -> Checked | Violation:
        if raw.shape != self.integer.shape or not np.isfinite(raw).all():
            return Violation("the solution does not hold one finite value per variable")
        whole = raw.round() + 0.0
        if self._all_integer:
            return self._check(whole)
        # Noise is removed from continuous values too, unless the rows need it.
        near = np.abs(raw - whole) <= CLEAN * np.maximum(1, np.abs(whole))
        tidied = self._check(np.where(self.integer | near, whole, raw))
        if isinstance(tidied, Checked) and tidied.clean:
            return tidied
        return self._check(np.where(self.integer, whole, raw))

    def outside(self, point: Vector, upper: Bounds) -> Violation | None:
        for k, (value, bound) in enumerate(zip(point, upper, strict=True)):
            if bound is not None and value > bound + (0 if self.discrete[k] else tie(bound) / 2):
                columns = self.objectives.columns[self.objectives.span(k)].tolist()
                return Violation(f"the solution breaks the bound on {self._objective_names[k]}", columns)
        return None

    def _check(self, values: Values) -> Checked | Violation:
        inside = values.clip(self.lower, self.upper)
        if (inside != values).any():
            allowed = np.where(self.integer, 0, FEASIBILITY * np.maximum(1, np.abs(inside)))
            for j in (np.abs(inside - values) > allowed).nonzero()[0][:1]:
                return Violation(f"the solution breaks the bounds of {self._column_names[j]}", [int(j)])
        entries = self.rows.entries_at(inside)
        activity = self.rows.sums(entries)
        excess = np.maximum(self.row_lower - activity, activity - self.row_upper)
        largest = float(np.abs(inside).max(initial=0))
        if largest * self.rows.largest_sum >= EXACT_FLOATS:
            for row in (self._exact & (self.rows.sums(np.abs(entries)) >= EXACT_FLOATS)).nonzero()[0]:
                excess[row] = self._whole_excess(int(row), inside)
        clean = True
        if excess.max(initial=0) > 0:
            relative = self._relative(excess, entries)
            row = int(relative.argmax())
            if relative[row] > FEASIBILITY:
                cause = f"the solution breaks row {self._row_names[row]}"
                return Violation(cause, self.rows.columns[self.rows.span(row)].tolist())
            clean = bool(relative[row] <= CLEAN)
        return Checked(inside, self._point(inside, largest), clean)

    def _relative(self, excess: Values, entries: Values) -> Values:
        """A big-M term must not widen its row's tolerance, so only continuous terms set the scale."""
        sizes = np.abs(entries)
        scale = np.maximum(1, self.rows.sums(np.where(self.integer[self.rows.columns], 0, sizes)))
        relative = (excess - ROUNDING * self.rows.sums(sizes)) / scale
        return np.where(self._exact & (excess > 0), math.inf, relative)

    def _whole_excess(self, row: int, values: Values) -> float:
        total, (lower, upper) = self.rows.whole_sum(row, values), self._sides[row]
        return float((lower is not None and total < lower) or (upper is not None and total > upper))

    def _point(self, values: Values, largest: float) -> Vector:
        totals = self.objectives.sums(self.objectives.entries_at(values)).tolist()
        if largest * self.objectives.largest_sum >= EXACT_FLOATS:
            totals = [
                self.objectives.whole_sum(k, values) if self.discrete[k] else total
                for k, total in enumerate(totals)
            ]
        return tuple(int(y) if whole else _tidy(y) for y, whole in zip(totals, self.discrete, strict=True))


def as_solution(values: Values) -> Solution:
    columns = values.nonzero()[0]
    nonzero = values[columns]
    if np.abs(nonzero).max(initial=0) < EXACT_FLOATS and (nonzero == nonzero.round()).all():
        return dict(zip(columns.tolist(), nonzero.astype(np.int64).tolist(), strict=True))
    return dict(zip(columns.tolist(), nonzero.tolist(), strict=True))


def as_values(solution: Solution, size: int) -> Values:
    values = np.zeros(size)
    values[list(solution)] = list(solution.values())
    return values


def _floats(values: list[Exact | None], infinite: float) -> Values:
    return np.array([infinite if value is None else float(value) for value in values], dtype=float)


def _tidy(value: float) -> float:
    """The short decimal that a value is, but for a solver's noise."""
    if abs(value) < CLEAN:
        return 0.0
    for digits in range(6, 14):
        short = float(f"{value:.{digits}g}")
        if abs(short - value) <= abs(value) * max(1e-14, 2 * 10.0 ** -(digits + 3)):
            return short
    return value
