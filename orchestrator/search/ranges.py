"""The first phase of a run that has to choose its own steps: find each objective's range."""

import math
from dataclasses import replace

from epsfront.schemas.cell import Cell, Vector
from epsfront.search.base import Search
from epsfront.search.region import Region
from epsfront.search.space import Axis


class RangeSearch(Search):
    """Finds one nondominated point at the best value of each objective: the payoff table."""

    def __init__(self, region: Region) -> None:
        super().__init__(region)
        self._owed = [self.space.range_cell(j) for j in range(self.space.size)]
        self._running: set[Cell] = set()
        self._table: list[Vector] = []

    @property
    def finished(self) -> bool:
        return not self._owed

    def ask(self) -> Cell | None:
        cell = next((cell for cell in self._owed if cell not in self._running), None)
        if cell is not None:
            self._running.add(cell)
        return cell

    def tell(self, number: int, cell: Cell, optimum: Vector | None) -> None:
        self._owed = [other for other in self._owed if other != cell]
        self._record_proof(number, cell, optimum)
        if optimum is None:
            self._owed.clear()
        elif cell.stage == "second":
            self._table.append(optimum)
            self.region.add_point(number, optimum)
        else:
            self._owed.append(self.space.second_stage(cell, optimum))

    def axes_for(self, points: int, objectives: list[int]) -> list[Axis]:
        """The axes, with a resolution on these objectives that yields about so many points."""
        # A front fills about 1 / (m - 1)! of the grid over its m - 1 bounded objectives.
        dimensions = self.space.size - 1
        divisions = max(1, (points * math.sqrt(math.factorial(dimensions))) ** (1 / dimensions) - 1)
        axes = list(self.space.axes)
        for j in objectives:
            values = [point[j] for point in self._table] or [0]
            extent = max(values) - min(values)
            if axes[j].discrete:
                axes[j] = replace(axes[j], resolution=max(1, round(extent / divisions)))
            else:
                # The table can hide an objective's range; its size is then the only guide.
                size = max(1.0, abs(values[0]))
                step = (extent if extent > 1e-5 * size else size) / divisions
                axes[j] = replace(axes[j], resolution=float(f"{step:.2g}"))
        return axes
