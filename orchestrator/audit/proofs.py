"""What the journal's proofs establish, if the solvers' answers are right."""

import math
from collections.abc import Sequence

from epsfront.audit.geometry import first_above, with_value
from epsfront.audit.records import Fact
from epsfront.formulation.scales import Scale
from epsfront.schemas.cell import Bounds, Value, Vector
from epsfront.schemas.record import Outcome
from epsfront.schemas.tolerances import tie


class Proofs:
    def __init__(self, facts: list[Fact], scales: list[Scale]) -> None:
        self.facts, self.scales = facts, scales
        until = {facts[fact.refutes - 1].solver: fact.number for fact in facts if fact.refutes}
        self.withdrawn = {
            f.number for f in facts if f.outcome.is_proof and f.number <= until.get(f.solver, 0)
        }
        self.standing = {
            fact.number: fact
            for fact in facts
            if fact.outcome.is_proof and not fact.doubted and fact.number not in self.withdrawn
        }
        self.boxes = {
            number: self.box(fact, hidden_by(fact))
            for number, fact in self.standing.items()
            if has_box(fact) and fact.gap != "any"
        }
        """By record, the top of a set {y <= top} that holds no solution."""

    def box(self, fact: Fact, hidden: float = 0.0) -> Vector:
        top, k = as_top(fact.cell.upper), fact.cell.objective
        if fact.point is None or k is None:
            return top
        best = fact.point[k]
        if self.scales[k].discrete:
            return with_value(top, k, best - math.floor(hidden) - 1)
        return with_value(top, k, math.nextafter(best - hidden, -math.inf))

    def emptying(self, tops: Sequence[Vector], preferred: Sequence[int] = ()) -> list[int | None]:
        """Per top, a record that proves its set empty."""
        numbers = list(dict.fromkeys([*(n for n in preferred if n in self.boxes), *self.boxes]))
        found = first_above(tops, [self.boxes[number] for number in numbers])
        return [None if index is None else numbers[index] for index in found]

    def nondominance(self, numbers: Sequence[int], preferred: Sequence[int] = ()) -> dict[int, list[int]]:
        """For each of these records whose point is proven nondominated, the records that prove it."""
        proven, others = {}, {}
        for number in numbers:
            fact = self.facts[number - 1]
            settles = fact.cell.stage == "second" and fact.outcome is Outcome.OPTIMAL and not fact.gap
            if settles and number in self.standing:
                proven[number] = [number]
            elif fact.point is not None:
                others[number] = fact.point
        tops = [top for point in others.values() for top in self.better_than(point, 2)]
        found = iter(self.emptying(tops, preferred))
        for number in others:
            needed = [next(found) for _ in self.scales]
            if None not in needed:
                proven[number] = sorted(set(filter(None, needed)))
        return proven

    def better_than(self, point: Vector, ties: float) -> list[Vector]:
        """Per objective, the top of what is better there, by so many ties if stepless, and nowhere worse."""
        return [
            with_value(point, k, y - (1 if scale.discrete else ties * tie(y)))
            for k, (y, scale) in enumerate(zip(point, self.scales, strict=True))
        ]

    def shifted(self, vector: Vector, ties: float) -> Vector:
        """Moved by so many ties in each objective that has no step."""
        return tuple(
            y if scale.discrete or math.isinf(y) else y + ties * tie(y)
            for y, scale in zip(vector, self.scales, strict=True)
        )


def has_box(fact: Fact) -> bool:
    return fact.cell.stage != "second" and fact.outcome in (Outcome.OPTIMAL, Outcome.INFEASIBLE)


def hidden_by(fact: Fact) -> float:
    """How far the optimum may be below the recorded value, however the solver defines its gap."""
    if fact.gap == "any":
        return math.inf
    if fact.point is None or fact.cell.objective is None:
        return 0.0
    return fact.gap * (1 + abs(fact.point[fact.cell.objective])) / (1 - fact.gap)


def as_top(bounds: Bounds) -> Vector:
    return tuple(math.inf if bound is None else bound for bound in bounds)


def as_bounds(top: Sequence[Value]) -> Bounds:
    return tuple(None if value == math.inf else value for value in top)
