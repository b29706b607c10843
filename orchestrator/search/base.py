"""What the search methods share."""

from abc import ABC, abstractmethod

from epsfront.schemas.cell import Cell, Vector
from epsfront.search.region import Region


class Search(ABC):
    """Asks for cells and is told their answers. Telling a new search the same answers rebuilds it."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.space = region.space

    @abstractmethod
    def ask(self) -> Cell | None:
        """The next cell, or None if there is none until another answer arrives."""

    @abstractmethod
    def tell(self, number: int, cell: Cell, optimum: Vector | None) -> None:
        """Takes a cell's proven optimum, or None for proven infeasibility."""

    @property
    def finished(self) -> bool:
        return not self.region.zones

    def offer(self, number: int, point: Vector) -> None:  # noqa: B027
        """Takes a feasible point that comes with no proof, if the method can use one."""

    def postpone(self, cell: Cell) -> None:  # noqa: B027
        """Learns that a cell's answer will be late or never come."""

    def _record_proof(self, number: int, cell: Cell, optimum: Vector | None) -> None:
        if cell.stage != "second":
            self.region.add_box(number, self.space.empty_box(cell, optimum))
