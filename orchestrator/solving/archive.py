"""Every nondominated solution that has been checked, from which cells get their starts."""

from collections.abc import Callable

import numpy as np

from epsfront.schemas.cell import Cell, Vector
from epsfront.search.index import DominanceIndex
from epsfront.search.space import as_vector, replaced

NEAR_MISSES = 16


class Archive:
    def __init__(self, size: int, recorded: dict[int, Vector], load: Callable[[int], bytes]) -> None:
        """`load` fetches the packed solution of a recorded point, when it is first needed."""
        self._points = DominanceIndex(size, recorded)
        self._load = load
        self._solutions: dict[int, bytes] = {}
        self._last_key = 0

    def add(self, point: Vector, solution: bytes) -> bool:
        """Whether it is kept."""
        if self._points.at_most(point):
            return False
        for key in self._points.at_least(point):
            self._points.remove(key)
            self._solutions.pop(key, None)
        # Record numbers are the positive keys.
        self._last_key -= 1
        self._points.add(self._last_key, point)
        self._solutions[self._last_key] = solution
        return True

    def within(self, top: Vector) -> bytes | None:
        keys = self._points.at_most(top)
        return self._solution(keys[0]) if keys else None

    def best_for(self, cell: Cell) -> tuple[Vector, bytes] | None:
        upper, points = as_vector(cell.upper), self._points.vectors
        if cell.objective is not None:
            key = self._points.lowest(cell.objective, upper)
        else:
            weights = np.array(cell.weights, dtype=float)
            key = min(self._points.at_most(upper), key=lambda key: weights @ points[key], default=None)
        return None if key is None else (points[key], self._solution(key))

    def near_misses(self, cell: Cell, start: Vector, reach: Vector) -> list[bytes]:
        """The solutions that come closest to beating the start within the cell, closest first."""
        assert cell.objective is not None
        target = np.array(replaced(as_vector(cell.upper), cell.objective, start[cell.objective]), dtype=float)
        keys = self._points.at_most((target + reach).tolist())
        excess = (np.array([self._points.vectors[key] for key in keys]) - target) / reach
        order = np.maximum(excess, 0).sum(axis=1).argsort()[:NEAR_MISSES]
        return [self._solution(keys[position]) for position in order]

    def _solution(self, key: int) -> bytes:
        if key not in self._solutions:
            self._solutions[key] = self._load(key)
        return self._solutions[key]
