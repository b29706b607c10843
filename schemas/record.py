"""One line of the journal: a subproblem and every solver call made for it."""

from enum import StrEnum

from epsfront.schemas.base import Schema
from epsfront.schemas.cell import Bounds, Cell, Value, Vector
from epsfront.schemas.settings import Gap

Solution = dict[int, Value]
"""Nonzero values by column index."""


class SolverStatus(StrEnum):
    """What a solver said, in words common to all of them."""

    OPTIMAL = "optimal"
    """Proven optimal, to the gap that was asked for."""
    INFEASIBLE = "infeasible"
    CUTOFF = "cutoff"
    """Proven to have nothing below the cutoff, so the start is optimal."""
    UNBOUNDED = "unbounded"
    INFEASIBLE_OR_UNBOUNDED = "infeasible_or_unbounded"
    FEASIBLE = "feasible"
    """Ended with a solution and no proof, for a reason other than time."""
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    """Ended from outside by SIGINT, SIGTERM, SIGHUP, SIGUSR1 or SIGKILL."""
    LICENCE_BUSY = "licence_busy"
    LICENCE_REFUSED = "licence_refused"
    ERROR = "error"


class Outcome(StrEnum):
    """What a subproblem established, after the gate."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    LICENCE_BUSY = "licence_busy"
    LICENCE_REFUSED = "licence_refused"
    REFUTED = "refuted"
    """The solver claimed a proof that the start, a checked solution, contradicts."""
    FAILED = "failed"

    @property
    def is_proof(self) -> bool:
        return self in (Outcome.OPTIMAL, Outcome.INFEASIBLE, Outcome.UNBOUNDED)


class Variant(Schema):
    """All that sets one MPS file apart from the template."""

    weights: tuple[Value, ...]
    """The objective, as a weight on each objective in search units. All zero tests feasibility."""
    upper: Bounds
    columns: dict[int, tuple[Value | None, Value | None]] = {}
    """Bounds that replace a column's own, when a repair splits on it or fixes it."""


class Call(Schema):
    """One run of a solver."""

    reason: str
    """One of: cell, retry, feasibility, split, refine, fallback, trial. A trial repeats the call before
    it with another profile, only to time it; the outcome never rests on it."""
    variant: Variant
    solver: str
    version: str
    profile: str
    command: list[str]
    options: dict[str, str]
    start: Vector | None = None
    """The objective values of the solution offered as a start."""
    cutoff: float | None = None
    time_limit: float | None = None
    seconds: float
    status: SolverStatus
    raw_status: str
    rejected: str | None = None
    """Why the gate refused the answer."""
    value: Value | None = None
    """The variant's objective at the accepted answer."""
    mps_sha256: str
    files: dict[str, str]
    """The SHA-256 of every other file of the call, by name."""


class Answer(Schema):
    """What a worker returns for a cell."""

    cell: Cell
    outcome: Outcome
    point: Vector | None = None
    """The best checked solution's objective values. Only an optimal outcome proves it best."""
    solution: Solution | None = None
    gap: Gap = 0.0
    """How far from optimal the point may be; "any" if nothing is known."""
    message: str | None = None
    calls: list[Call]
    """Empty if the worker was lost or stopped before it could report."""
    host: str = ""

    @property
    def solves(self) -> int:
        return len(self.calls) or 1


class Record(Answer):
    number: int
    """Its line in the journal, from 1."""
    finished: float
    """Unix time."""
    elapsed: float
    """Seconds that the run has been working, over all its invocations."""
    evidence: tuple[int, int] | None = None
    """Offset and length in the evidence pack; null if there are no files or they are in plain folders."""
    doubt: str | None = None
    """Why the model's scaling keeps this answer from being a proof."""
    refutes: int | None = None
    """The record whose proof a checked solution contradicts. Every proof up to this line that
    rests on that record's solver is withdrawn."""
    counterexample: Solution | None = None
    """The solution that contradicts it."""
