"""A problem: a model file, its objectives and how to solve it. This is also the problem file's layout."""

from pathlib import Path
from typing import Literal

from epsfront.schemas.base import Schema
from epsfront.schemas.cluster import DaskSettings, SlurmSettings
from epsfront.schemas.settings import RunSettings, SearchSettings, SolverSettings


class ObjectiveChoice(Schema):
    name: str
    """An objective, row or variable of the model, a linear expression, or the label of `expression`."""
    sense: Literal["minimize", "maximize"]
    expression: str | None = None


class ReadingOptions(Schema):
    """How to read what a model file leaves ambiguous."""


class Problem(Schema):
    model: Path
    """An MPS, LP or MathOptFormat file."""
    objectives: list[ObjectiveChoice] = []
    """By default, the objectives that the model file declares."""
    limits: list[str] = []
    """Worst acceptable values, such as "cost <= 500"."""
    reading: ReadingOptions = ReadingOptions()
    search: SearchSettings = SearchSettings()
    solver: SolverSettings = SolverSettings()
    run: RunSettings = RunSettings()
    slurm: SlurmSettings = SlurmSettings()
    dask: DaskSettings = DaskSettings()
