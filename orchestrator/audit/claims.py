"""Checks that the recorded proofs bear out what a run claims about its front."""

import math
from collections.abc import Sequence
from functools import cache

from epsfront.audit.geometry import first_above, first_below, leftover, with_value
from epsfront.audit.opening import require
from epsfront.audit.proofs import Proofs, as_top, has_box
from epsfront.audit.summary import FLOAT_ROOM
from epsfront.audit.wording import bounds_text, point_text
from epsfront.schemas.cell import Value, Vector
from epsfront.schemas.record import Outcome
from epsfront.schemas.state import State, Status
from epsfront.schemas.tolerances import DISPUTE_TIES, tie
from epsfront.store.files import DamageError

Solutions = dict[Vector, int]
"""The values of every checked solution, with a record that holds it."""


def check_boxes(proofs: Proofs, solutions: Solutions) -> None:
    worsened = [proofs.shifted(point, DISPUTE_TIES) for point in solutions]
    for (point, witness), wrong in zip(solutions.items(), proofs.emptying(worsened), strict=True):
        if wrong is not None:
            raise DamageError(
                f"subproblem {wrong} rules out a solution that subproblem {witness} holds: "
                + point_text(proofs.scales, point)
            )


class Claims:
    """Collects in `needed` the records whose proofs the claims rest on."""

    def __init__(self, state: State, proofs: Proofs, solutions: Solutions) -> None:
        self._state, self._proofs, self._solutions, self._scales = state, proofs, solutions, proofs.scales
        self._objectives = state.summary.objectives
        self._leftover = cache(self._compute_leftover)
        self.needed: set[int] = set()

    def check(self, also_proven: Sequence[int]) -> None:
        """`also_proven` are the records whose points front.csv marks as proven."""
        state, status = self._state, self._state.summary.status
        has_front = status in (Status.COMPLETE, Status.APPROXIMATE)
        if has_front or status is Status.INFEASIBLE:
            require(
                bool(state.points) == has_front, f"the run is called {status} with {len(state.points)} points"
            )
            require(not state.open, f"the run is called {status} with zones still open")
        self._check_mutual_dominance()
        slack = [objective.slack for objective in self._objectives]
        if status is Status.INFEASIBLE or (has_front and None not in slack):
            self._check_cover(self._reach(slack))
        elif status is Status.UNBOUNDED:
            self._check_unbounded()
        elif not status.final:
            self._check_open_zones()
        missing = [objective.missing for objective in self._objectives]
        if None not in missing:
            margins = self._in_search_units(missing)
            self._check_cover(
                tuple(m + scale.discrete for m, scale in zip(margins, self._scales, strict=True))
            )
        everyone = has_front and all(each == 0 for each in slack)
        self._check_nondominated([*(p.record for p in state.points if p.proven or everyone), *also_proven])

    def _in_search_units(self, margins: Sequence[float | None]) -> Vector:
        sizes = ((m or 0) / float(s.step) * FLOAT_ROOM for m, s in zip(margins, self._scales, strict=True))
        return tuple(math.floor(m) if s.discrete else m for m, s in zip(sizes, self._scales, strict=True))

    def _reach(self, slack: Sequence[float | None]) -> Vector:
        """Per objective, how much better than a point a solution must be for it to be missing."""
        margins = zip(self._objectives, self._in_search_units(slack), strict=True)
        return tuple(objective.resolution + margin for objective, margin in margins)

    def _compute_leftover(self, reach: Vector) -> list[Vector]:
        """The part of the space for which no point stands."""

        def below(y: Value, k: int) -> Value:
            if self._scales[k].discrete:
                return y - reach[k]
            # A resolution is at least one tie. Another allows for a point that its equal displaced.
            return y - reach[k] - max(0, tie(y) - self._objectives[k].resolution) - tie(y)

        corners = [tuple(below(y, k) for k, y in enumerate(point.y)) for point in self._state.points]
        return leftover(corners, len(reach))

    def _check_cover(self, reach: Vector) -> None:
        tops = self._leftover(reach)
        for top, number in zip(tops, self._proofs.emptying(tops, sorted(self.needed)), strict=True):
            if number is None:
                raise DamageError(f"no proof rules out {self._room(top)}")
            self.needed.add(number)

    def _room(self, top: Vector) -> str:
        bounds = bounds_text(self._scales, top)
        return f"a further point with {bounds}" if bounds else "that the model has a solution"

    def _check_open_zones(self) -> None:
        """A resumed run takes Q and the open zones on trust."""
        facts, tops = self._proofs.facts, [as_top(box.top) for box in self._state.Q]
        for box, top in zip(self._state.Q, tops, strict=True):
            fact = facts[box.record - 1] if 1 <= box.record <= len(facts) else None
            backed = fact is not None and has_box(fact) and self._proofs.box(fact) == top
            require(backed, f"state.json has a searched box that subproblem {box.record} does not give")
        left = self._leftover(self._reach([0] * len(self._scales)))
        known = tops + [as_top(zone) for zone in self._state.open]
        for top, index in zip(left, first_above(left, known), strict=True):
            if index is None:
                raise DamageError(f"state.json neither rules out nor leaves open {self._room(top)}")

    def _check_unbounded(self) -> None:
        for number, fact in reversed(self._proofs.standing.items()):
            if fact.outcome is Outcome.UNBOUNDED and (k := fact.cell.objective) is not None:
                [limit] = self._proofs.emptying([with_value(as_top(fact.cell.upper), k, -math.inf)])
                require(limit is None, f"subproblem {limit} bounds what subproblem {number} calls unbounded")
                self.needed.add(number)
                return
        raise DamageError("no subproblem shows that an objective is unbounded")

    def _check_mutual_dominance(self) -> None:
        points = self._state.points
        require(len({point.y for point in points}) == len(points), "a point is listed twice")
        # An unfinished run lists some candidates before it has weighed them against the others.
        unsettled = set() if self._state.summary.status.final else set(self._state.unsettled)
        rivals = {point.y: point.record for point in points if point.record not in unsettled}
        self._require_undominated([point.record for point in points], rivals, ties=1)

    def _check_nondominated(self, numbers: list[int]) -> None:
        numbers = sorted(set(numbers))
        self._require_undominated(numbers, self._solutions, DISPUTE_TIES)
        proven = self._proofs.nondominance(numbers, sorted(self.needed))
        for number in numbers:
            require(number in proven, f"nothing proves that the point of subproblem {number} is nondominated")
            self.needed.update(proven[number])

    def _require_undominated(self, numbers: list[int], rivals: Solutions, ties: float) -> None:
        points = (self._proofs.facts[number - 1].point or () for number in numbers)
        tops = [top for point in points for top in self._proofs.better_than(point, ties)]
        for place, index in enumerate(first_below(tops, list(rivals))):
            if index is not None:
                worse, better = numbers[place // len(self._scales)], list(rivals.values())[index]
                raise DamageError(
                    f"the point of subproblem {worse} is dominated by that of subproblem {better}"
                )
