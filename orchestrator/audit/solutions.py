"""Checks a solution against the model as it was read, in exact arithmetic."""

import math
from collections import defaultdict
from fractions import Fraction

from epsfront.audit.opening import require
from epsfront.formulation.scales import Scale
from epsfront.schemas.cell import Vector
from epsfront.schemas.model import Column, Model, Objective, Row, Terms
from epsfront.schemas.numbers import Exact, decimal_text, exact_from_float, magnitude
from epsfront.schemas.record import Solution
from epsfront.schemas.tolerances import FEASIBILITY, tie
from epsfront.store.files import DamageError

FINEST_EXACT_STEP = 10**9
FLOAT_ROUNDING = 2e-15
"""Of the terms of a sum that was made in floating point."""


class SolutionChecker:
    """Its work grows with a solution's nonzeros, not with the model."""

    def __init__(self, model: Model, scales: list[Scale]) -> None:
        self._model, self._scales = model, scales
        # Rows, then objectives, each multiplied up to whole coefficients: ints are far faster than fractions.
        lines = [row.terms for row in model.rows] + [objective.terms for objective in model.objectives]
        self._factors = [math.lcm(*{value.denominator for value in terms.values()}) for terms in lines]
        self._entries: list[list[tuple[int, int]]] = [[] for _ in model.columns]
        for line, (terms, factor) in enumerate(zip(lines, self._factors, strict=True)):
            for j, value in terms.items():
                self._entries[j].append((line, value.numerator * (factor // value.denominator)))
        self._columns_off_zero = [j for j, column in enumerate(model.columns) if _excess(column, 0)]
        self._rows_off_zero = [i for i, row in enumerate(model.rows) if _excess(row, 0)]
        self._has_continuous = [
            any(not model.columns[j].integer for j in objective.terms) for objective in model.objectives
        ]

    def check(self, solution: Solution, point: Vector) -> None:
        """Raises DamageError unless the solution is feasible and has these values in search units."""
        values = self._within_bounds(solution)
        denominator = math.lcm(*{value.denominator for value in values.values()})
        totals: dict[int, int] = defaultdict(int, dict.fromkeys(self._rows_off_zero, 0))
        for j, value in values.items():
            whole = value.numerator * (denominator // value.denominator)
            for line, coefficient in self._entries[j]:
                totals[line] += coefficient * whole

        def activity(line: int) -> Exact:
            divisor = denominator * self._factors[line]
            return totals[line] if divisor == 1 else Fraction(totals[line], divisor)

        rows = self._model.rows
        for i in totals:
            excess = _excess(rows[i], activity(i)) if i < len(rows) else 0
            if excess and excess > self._row_tolerance(i, values):
                raise DamageError(f"its solution breaks row {rows[i].name} by {float(excess):.3g}")
        for k, (objective, scale) in enumerate(zip(self._model.objectives, self._scales, strict=True)):
            value, claimed = objective.constant + activity(len(rows) + k), scale.to_user(point[k])
            if scale.discrete and self._has_continuous[k]:
                # The equations that define it hold only within a tolerance, which may exceed a step.
                steps = sum(int(scale.terms.get(j, 0)) * x for j, x in values.items())
                require(steps == point[k], f"its solution has another value of {objective.name}")
            if value != claimed and magnitude(value - claimed) > self._tolerance(objective, k, point, values):
                raise DamageError(
                    f"its solution has {objective.name} = {decimal_text(value)}, not {decimal_text(claimed)}"
                )

    def point_of(self, solution: Solution) -> Vector:
        """The values, in search units, of a solution that is then checked."""
        sums = (sum(scale.terms.get(j, 0) * x for j, x in solution.items()) for scale in self._scales)
        point = tuple(int(y) if scale.discrete else y for y, scale in zip(sums, self._scales, strict=True))
        self.check(solution, point)
        return point

    def _within_bounds(self, solution: Solution) -> Terms:
        columns = self._model.columns
        require(all(0 <= j < len(columns) for j in solution), "its solution names no variable of the model")
        values: Terms = dict.fromkeys(self._columns_off_zero, 0)
        for j, value in solution.items():
            values[j] = exact_from_float(value)
        for j, exact in values.items():
            column = columns[j]
            if column.integer and exact.denominator != 1:
                raise DamageError(f"its solution gives the integer variable {column.name} a fraction")
            excess = _excess(column, exact)
            if excess and (column.integer or excess > FEASIBILITY * max(1, magnitude(exact))):
                raise DamageError(f"its solution breaks the bounds of {column.name}")
        return values

    def _row_tolerance(self, i: int, values: Terms) -> float:
        terms, columns = self._model.rows[i].terms, self._model.columns
        if self._factors[i] <= FINEST_EXACT_STEP and all(columns[j].integer for j in terms):
            return 0
        # A big-M term must not widen the tolerance, nor may the tolerance swallow a row of tiny numbers.
        size = sum(abs(float(a * values.get(j, 0))) for j, a in terms.items() if not columns[j].integer)
        least = min(1.0, 100 * float(max(map(magnitude, terms.values()))))
        return FEASIBILITY * max(least, size) + _rounding(terms, values)

    def _tolerance(self, objective: Objective, k: int, point: Vector, values: Terms) -> float:
        scale, columns = self._scales[k], self._model.columns
        if not scale.discrete:
            return float(scale.step) * tie(point[k]) / 2 + _rounding(objective.terms, values)
        continuous = ((j, a) for j, a in objective.terms.items() if not columns[j].integer)
        return FEASIBILITY * sum(abs(float(a)) * max(1, abs(float(values.get(j, 0)))) for j, a in continuous)


def _excess(bounded: Column | Row, value: Exact) -> Exact:
    if bounded.lower is not None and value < bounded.lower:
        return bounded.lower - value
    if bounded.upper is not None and value > bounded.upper:
        return value - bounded.upper
    return 0


def _rounding(terms: Terms, values: Terms) -> float:
    return FLOAT_ROUNDING * sum(abs(float(a * values[j])) for j, a in terms.items() if j in values)
