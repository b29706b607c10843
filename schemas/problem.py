"""A problem: a model file, its objectives and how to solve it. This is also the problem file's layout."""

import re
from pathlib import Path
from typing import Literal

from pydantic import field_validator

from epsfront.schemas.base import Schema
from epsfront.schemas.cluster import DaskSettings, SlurmSettings
from epsfront.schemas.settings import RunSettings, SearchSettings, SolverSettings


class ObjectiveChoice(Schema):
    name: str
    """An objective, row or variable of the model, a linear expression, or the label of `expression`."""
    sense: Literal["minimize", "maximize"]
    expression: str | None = None
    """A name or a linear expression, such as "fuel + 2.5 labour"."""

    @field_validator("name")
    @classmethod
    def _is_one_line(cls, name: str) -> str:
        if not name.strip() or re.search(r"[\0-\x1f\ud800-\udfff]", name.strip()):
            raise ValueError("should be one line of text, not empty and with no control characters")
        return name

    @field_validator("sense", mode="before")
    @classmethod
    def _in_any_spelling(cls, sense: object) -> object:
        match = re.fullmatch(r"(min|max)(imi[sz]e)?", str(sense).strip().lower())
        return f"{match[1]}imize" if match else sense


class ReadingOptions(Schema):
    """How to read what a model file leaves ambiguous."""

    integers: Literal["binary", "general"] | None = None
    """What an integer variable with no bounds is, between MPS markers or under `integers` in an LP file."""
    last_rows: Literal["objectives", "constraints"] | None = None
    """What an LP file's last rows are. By default objectives, if the file's own objective is empty and
    their right-hand sides count 1, 2, ..."""
    row_bounds: Literal["keep", "drop"] = "keep"
    """Whether a row that is named as an objective stays a constraint too."""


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
