"""The default method: solve only the cells that decide an open zone, largest zone first."""

import heapq
import math

from epsfront.schemas.cell import Cell, Vector
from epsfront.search.base import Search
from epsfront.search.region import Region, contains
from epsfront.search.space import replaced

MEASUREMENTS_PER_ASK = 4
EARLY_BISECTIONS = 8
CELLS_PER_LATER_BISECTION = 24


class ZoneSearch(Search):
    def __init__(self, region: Region, second_stages: list[Cell] | None = None) -> None:
        super().__init__(region)
        self.second_stages = dict.fromkeys(second_stages or [])
        """The second stages that are owed, in order."""
        self._running: dict[Cell, Vector | None] = {}
        self._waiting: dict[Cell, list[int]] = {}
        self._bisected: dict[Cell, int] = {}
        self._unranked = list(region.zones.vectors)
        self._ranked: list[tuple[float, int, bool]] = []
        self._floor = region.ideal_floor()
        self._worst: Vector = (-math.inf,) * self.space.size
        for point in region.points.vectors.values():
            self._worst = tuple(map(max, self._worst, point))
        self._asked = len(region.boxes)

    def ask(self) -> Cell | None:
        if self.finished:
            return None
        cell = self._best_value_cell() or self._owed_second_stage() or self._zone_cell() or self._spare_cell()
        self._asked += cell is not None
        return cell

    def tell(self, number: int, cell: Cell, optimum: Vector | None) -> None:
        self.postpone(cell)
        self._running.pop(cell, None)
        self._bisected.pop(cell, None)
        self.second_stages.pop(cell, None)
        self._record_proof(number, cell, optimum)
        if -math.inf in self._floor:
            self._floor = self.region.ideal_floor()
        if optimum is None:
            return
        if cell.stage == "second" or not self.space.needs_second_stage:
            self._insert(number, optimum)
        elif self.region.is_new(optimum):
            self.second_stages[self.space.second_stage(cell, optimum)] = None

    def offer(self, number: int, point: Vector) -> None:
        if not self.space.needs_second_stage:
            self._insert(number, point)

    def postpone(self, cell: Cell) -> None:
        self._unranked += self._waiting.pop(cell, [])
        if cell in self._running:
            self._running[cell] = None

    def _insert(self, number: int, point: Vector) -> None:
        self._unranked += self.region.add_point(number, point) or []
        self._worst = tuple(map(max, self._worst, point))

    def _start(self, cell: Cell, may_settle: Vector | None) -> Cell:
        self._running[cell] = may_settle
        return cell

    def _best_value_cell(self) -> Cell | None:
        """Each objective's own optimum comes first: it closes zones, and exposes an unbounded one."""
        everything = (math.inf,) * self.space.size
        for objective, floor in enumerate(self._floor):
            if floor == -math.inf:
                cell = self.space.first_stage(objective, everything)
                if cell not in self._running:
                    return self._start(cell, everything)
        return None

    def _owed_second_stage(self) -> Cell | None:
        for cell in self.second_stages:
            if cell not in self._running:
                return self._start(cell, None)
        return None

    def _zone_cell(self) -> Cell | None:
        while (key := self._pop_largest_zone()) is not None:
            top = self.region.zones.vectors[key]
            cell = self.space.first_stage(self._objective_for(top), top)
            rival = cell if cell in self._running else self._rival(top)
            if rival is not None:
                self._waiting.setdefault(rival, []).append(key)
                continue
            due = self._asked < self.space.size + EARLY_BISECTIONS
            if (due or self._asked % CELLS_PER_LATER_BISECTION == 0) and (half := self._bisect(key)):
                cell = half
            # The zone comes back with the answer, if that has neither split nor closed it.
            self._waiting[cell] = [key]
            return self._start(cell, top)
        return None

    def _rival(self, top: Vector) -> Cell | None:
        """A cell, running or owed, whose answer may settle this zone."""
        for cell, may_settle in self._running.items():
            if may_settle is not None and contains(may_settle, top):
                return cell
        for cell in self.second_stages:
            if all(bound is None or bound <= value for bound, value in zip(cell.upper, top, strict=True)):
                held = [j for j, bound in enumerate(cell.upper) if bound is None]
                if all(top[j] == math.inf for j in held):
                    return cell
        return None

    def _spare_cell(self) -> Cell | None:
        """Work for an idle worker: with two objectives a zone is a chain, and each cut adds one."""
        if self.space.size > 2:
            return None
        zones = self.region.zones.vectors
        for key in sorted(zones, key=lambda key: -self._size(zones[key], self.region.floor(zones[key]))):
            if key not in self._bisected.values() and (cell := self._bisect(key)):
                return self._start(cell, None)
        return None

    def _bisect(self, key: int) -> Cell | None:
        """A cell through the middle of a wide zone. It costs about one solve, and spreads the points."""
        if self.space.size > 2 or len(self.region.points) < 2 or -math.inf in self._floor:
            return None
        top = self.region.zones.vectors[key]
        objective = self.space.minimisable[0]
        other = 1 - objective
        axis, floor = self.space.axes[other], self.region.floor(top)[other]
        width = min(top[other], self._worst[other]) - floor
        spacing = (self._worst[other] - self._floor[other]) / (len(self.region.points) + 1)
        if width < max(4 * axis.resolution, min(1 + len(self.region.points) / 16, 4) * spacing):
            return None
        middle = int(floor + width // 2) if axis.discrete else floor + width / 2
        cell = self.space.first_stage(objective, replaced(top, other, middle))
        if cell in self._running:
            return None
        self._bisected[cell] = key
        return cell

    def _pop_largest_zone(self) -> int | None:
        zones = self.region.zones.vectors
        for key in self._unranked:
            if key in zones:
                heapq.heappush(self._ranked, (-self._size(zones[key], self._floor), key, False))
        self._unranked.clear()
        # A zone is first ranked from the ideal point. Its true floor costs queries, so it is
        # looked up only near the top of the heap.
        measurements = MEASUREMENTS_PER_ASK
        while self._ranked:
            _, key, measured = heapq.heappop(self._ranked)
            if key not in zones:
                continue
            if measured or not measurements:
                return key
            measurements -= 1
            heapq.heappush(self._ranked, (-self._size(zones[key], self.region.floor(zones[key])), key, True))
        return None

    def _widths(self, top: Vector, floor: Vector) -> list[float]:
        """A zone's sides as shares of the known front's extent; an unbounded side counts in full."""
        widths = []
        for high, low, worst, best in zip(top, floor, self._worst, self._floor, strict=True):
            extent = worst - best
            known = 0 < extent < math.inf and high < math.inf
            widths.append((high - low) / extent if known else 1.0)
        return widths

    def _size(self, top: Vector, floor: Vector) -> float:
        return math.prod(self._widths(top, floor))

    def _objective_for(self, top: Vector) -> int:
        """Minimise the narrowest side, so that the proven box is widest (Tamby and Vanderpooten 2021).

        A bounded side is preferred, since the point that bounds it is a feasible start.
        """
        widths = self._widths(top, self._floor)
        return min(self.space.minimisable, key=lambda j: (top[j] == math.inf, widths[j]))
