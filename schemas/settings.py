"""What to search for, which is fixed for a run, and how to run it, which may change on resume."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from epsfront.schemas.base import Schema
from epsfront.schemas.cluster import DaskSettings

Method = Literal["zones", "grid", "fixed"]
Gap = Annotated[float, Field(ge=0, lt=1)] | Literal["any"]


class SearchSettings(Schema):
    method: Method = "zones"
    steps: dict[str, Annotated[Decimal, Field(gt=0, ge=Decimal("1e-30"), le=Decimal("1e30"))]] = {}
    """The resolution wanted, by objective name, in that objective's units."""
    points: int | None = Field(default=None, ge=2, le=10**9)
    """Choose the missing steps so that about this many points are found."""
    gap: Gap = 0.0
    """The relative gap at which an answer is accepted; "any" accepts every feasible answer."""


class SolverSettings(Schema):
    name: str = "pyscipopt"
    path: Path | None = None
    """The executable, if it is not on PATH. For the solver "command", its description file."""
    options: dict[str, str | int | float | bool] = {}
    """Passed to the solver under its own option names. They win over epsfront's choices."""
    threads: int = Field(default=1, ge=1)
    seed: int = Field(default=1, ge=0, lt=2**31)


class RunSettings(Schema):
    workers: int | None = Field(default=None, ge=1)
    """Subproblems solved at once. By default the usable cores divided by the solver's threads."""
    seats: int | None = Field(default=None, ge=1)
    """The most solves that the licence allows at once."""
    executor: Literal["local", "dask"] = "local"
    tune: bool = True
    cell_time_limit: float | None = Field(default=None, gt=0)
    """Seconds for a subproblem's first try. It is retried later with more."""
    fallback_solver: str | None = None
    """Tried on a subproblem that the main solver cannot answer."""
    keep_files: bool = False
    """Keep every solver call as a plain folder instead of in the evidence pack."""
    scratch: Path | None = None
    """Where solvers work. By default the node's temporary folder."""


class Settings(Schema):
    """The content of settings.json."""

    solver: SolverSettings = SolverSettings()
    run: RunSettings = RunSettings()
    dask: DaskSettings = DaskSettings()
