"""From a problem to the model that is solved."""

from pathlib import Path

from epsfront.adapters.readers.choices import apply_choices
from epsfront.adapters.readers.conventions import fold_constant_columns
from epsfront.adapters.readers.mistakes import Mistake
from epsfront.adapters.readers.mps import read_mps
from epsfront.adapters.readers.text import read_text_and_notes
from epsfront.schemas.errors import InputError
from epsfront.schemas.model import Model
from epsfront.schemas.problem import Problem, ReadingOptions

__all__ = ["apply_choices", "load_model", "read_model"]


def load_model(problem: Problem) -> Model:
    """The problem's model with its chosen objectives, of which there are two or more, and its limits."""
    model = read_model(problem.model, problem.reading)
    drop = problem.reading.row_bounds == "drop"
    try:
        return apply_choices(model, problem.objectives, problem.limits, drop_row_bounds=drop)
    except InputError as error:
        raise InputError(f"{problem.model}: {error}") from None


def read_model(path: Path, options: ReadingOptions | None = None) -> Model:
    """The model as its file declares it, with any number of objectives."""
    text, notes = read_text_and_notes(path)
    try:
        model = read_mps(text, options or ReadingOptions())
    except Mistake as mistake:
        raise mistake.in_file(path) from None
    fold_constant_columns(model)
    model.name = model.name or path.name.split(".")[0]
    model.notes[:0] = notes
    return model
