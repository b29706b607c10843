"""Reads the journal's records, and keeps the part of each that the audit reasons about."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from epsfront.audit.opening import OpenRun, examining, require
from epsfront.schemas.cell import Cell, Value, Vector
from epsfront.schemas.record import Outcome, Record
from epsfront.schemas.settings import Gap
from epsfront.store.files import DamageError
from epsfront.store.journal import Journal

LARGEST_VALUE = 1e100


@dataclass(frozen=True, slots=True)
class Fact:
    number: int
    cell: Cell
    outcome: Outcome
    point: Vector | None
    gap: Gap
    doubted: bool
    solver: str | None
    solves: int
    refutes: int | None

    @classmethod
    def of(cls, record: Record) -> "Fact":
        return cls(
            number=record.number,
            cell=record.cell,
            outcome=record.outcome,
            point=record.point,
            gap=record.gap,
            doubted=record.doubt is not None,
            solver=record.calls[-1].solver if record.calls else None,
            solves=record.solves,
            refutes=record.refutes,
        )


def read_records(run: OpenRun, journal: Journal) -> Iterator[Record]:
    """With the chain checked, and every vector of the model's shape."""
    for record in journal.read():
        with about_record(record.number):
            _check_shape(run, record)
        yield record


@contextmanager
def about_record(number: int) -> Iterator[None]:
    try:
        with examining("it"):
            yield
    except DamageError as error:
        raise DamageError(f"subproblem {number}: {error}") from error


def weights_of(cell: Cell) -> Vector:
    return cell.weights or tuple(int(k == cell.objective) for k in range(len(cell.upper)))


def value_in(cell: Cell, point: Vector) -> Value:
    """The cell's objective at a point."""
    return sum(weight * y for weight, y in zip(weights_of(cell), point, strict=True) if weight)


def _check_shape(run: OpenRun, record: Record) -> None:
    cell, size = record.cell, len(run.scales)
    vectors: list[Sequence[Value | None] | None] = [cell.upper, cell.weights, record.point]
    for call in record.calls:
        vectors += [call.variant.weights, call.variant.upper, call.start]
        columns = call.variant.columns
        require(all(0 <= j < len(run.model.columns) for j in columns), "a call bounds an unknown variable")
    for vector in vectors:
        sound = vector is None or (len(vector) == size and all(abs(y or 0) < LARGEST_VALUE for y in vector))
        require(sound, "it does not give one usable value per objective")
    for vector in (cell.upper, record.point or cell.upper):
        whole = all((y or 0) % 1 == 0 for y, scale in zip(vector, run.scales, strict=True) if scale.discrete)
        require(whole, "it has a value between two steps of an objective")
    if cell.stage == "second":
        minimises = cell.objective is None and min(cell.weights or [0]) > 0
    else:
        minimises = cell.objective in range(size) and cell.weights is None
    require(minimises, "it minimises neither one objective nor, in a second stage, a positive sum of all")
    require((record.point is None) == (record.solution is None), "it has a point or a solution, but not both")
    if record.outcome.is_proof:
        expected = record.outcome is not Outcome.INFEASIBLE
        require((record.point is not None) == expected, f"its solution does not fit '{record.outcome}'")
    require(record.refutes is None or 1 <= record.refutes <= record.number, "it refutes no earlier record")
