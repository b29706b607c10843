"""The files of a run folder that describe the run as a whole."""

from enum import StrEnum
from typing import Literal

from epsfront.schemas.base import Schema
from epsfront.schemas.cell import Bounds, Cell, Value, Vector
from epsfront.schemas.settings import Method, SearchSettings

FORMAT_VERSION = 1


class Status(StrEnum):
    COMPLETE = "complete"
    APPROXIMATE = "approximate"
    PARTIAL = "partial"
    UNPROVEN = "unproven"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"

    @property
    def exit_code(self) -> int:
        return {"partial": 75, "unproven": 1, "infeasible": 3, "unbounded": 4}.get(self.value, 0)

    @property
    def final(self) -> bool:
        """Whether resuming has nothing left to do."""
        return self not in (Status.PARTIAL, Status.UNPROVEN)


class RunInfo(Schema):
    """The content of run.json, which never changes. The journal's hash chain starts from it."""

    format_version: int = FORMAT_VERSION
    epsfront_version: str
    created: float
    """Unix time."""
    model_name: str
    model_sha256: str
    """Of the unpacked model.json.gz."""
    source: str | None = None
    """The name of the file that the model was read from."""
    notes: list[str] = []
    """How that file was read."""
    search: SearchSettings


class ObjectiveInfo(Schema):
    """An objective. The user's value is offset + unit * y, where y is the value in search units."""

    name: str
    sense: Literal["minimize", "maximize"]
    unit: str
    """A whole number or a fraction. If the objective is discrete, its size is the objective's step."""
    offset: str
    discrete: bool
    resolution: Value
    """In search units, how much better a point must be to count as new."""
    step: float | None
    """The same in the user's units; null where the front is exact."""
    slack: float | None
    """How much an accepted gap may hide, in the user's units; null if nothing is known."""
    missing: float | None
    """No missing point beats the front by more than this, in the user's units; null if unknown."""


class Summary(Schema):
    """The content of status.json."""

    format_version: int = FORMAT_VERSION
    status: Status
    message: str
    """What the status means for this run: the guarantee, or the cause and the remedy."""
    method: Method
    solver: str
    objectives: list[ObjectiveInfo]
    points: int
    proven: int
    """The points that are proven nondominated. The others are candidates."""
    open: int
    """Zones that may still hold a point."""
    cells: int
    """First-stage subproblems that were solved."""
    solves: int
    """Every solver call."""
    records: int
    elapsed: float
    solver_seconds: float
    journal_bytes: int
    journal_crc32: int


class Point(Schema):
    record: int
    """The journal line that holds its solution."""
    values: list[str]
    """In the user's sense and units."""
    y: Vector
    """In search units."""
    proven: bool


class Box(Schema):
    """No solution is at or below `top` in every objective."""

    record: int
    top: Bounds


class State(Schema):
    """The content of state.json. Coordinates are in search units, and null is infinity."""

    format_version: int = FORMAT_VERSION
    summary: Summary
    head: str
    """The hash of the last journal line that this reflects."""
    withdrawn: int
    """How many proofs of the journal are not relied on."""
    points: list[Point]
    """In the order of front.csv."""
    grid: list[list[Value]]
    """Per objective, the sorted coordinates of the points."""
    Q: list[Box]
    """The searched set."""
    open: list[Bounds]
    """The top corner of each zone that is not yet searched."""
    second_stages: list[Cell]
    """Subproblems that are owed to points that may be weakly dominated."""
    unsettled: list[int]
    """The records of points that are listed as candidates but do not yet shape the zones."""
