"""From a problem to the model that is solved."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from epsfront.adapters.readers.choices import apply_choices
from epsfront.adapters.readers.helper_columns import fold_helper_columns
from epsfront.adapters.readers.mistakes import Mistake, quoted
from epsfront.adapters.readers.text import plain_suffix, read_text_and_notes
from epsfront.schemas.errors import InputError
from epsfront.schemas.model import Model
from epsfront.schemas.problem import Problem, ReadingOptions

__all__ = ["apply_choices", "load_model", "read_model"]

_FIRST_CONTENT = re.compile(r"^[^\S\n]*+([^\s*\\].*)", re.MULTILINE)
_OPENINGS = {
    "mps": r"(name|rows|objsense?|objname)\b",
    "lp": r"(min|max)(imi[sz]e|imum)?\b|multi-objectives|subject\s+to",
    "mof": r"\{",
}
_SUFFIXES = {".mps": "mps", ".mop": "mps", ".lp": "lp", ".json": "mof"}


def load_model(problem: Problem) -> Model:
    """The problem's model with its chosen objectives, of which there are two or more, and its limits."""
    model = read_model(problem.model, problem.reading)
    drop = problem.reading.row_bounds == "drop"
    try:
        return apply_choices(model, problem.objectives, problem.limits, drop_row_bounds=drop)
    except InputError as error:
        # How the file was read may be why its objectives are missing.
        notes = model.notes if len(model.objectives) < 2 and not problem.objectives else []
        raise InputError("\n".join([f"{problem.model}: {error}", *notes])) from None


def read_model(path: Path, options: ReadingOptions | None = None) -> Model:
    """The model as its file declares it, with any number of objectives."""
    text, notes = read_text_and_notes(path)
    try:
        with _collector_paused():
            model = _parse(text, _format(text, path), options or ReadingOptions())
    except Mistake as mistake:
        raise mistake.in_file(path) from None
    fold_helper_columns(model)
    model.name = model.name or path.name.split(".")[0]
    model.notes[:0] = notes
    return model


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Parsing makes millions of lasting objects, which the collector would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            # This pair moves them to the oldest generation without a scan.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def _format(text: str, path: Path) -> str:
    first = _FIRST_CONTENT.search(text)
    if first is None:
        raise Mistake("the file is empty or holds only comments; export the model again")
    for kind, opening in _OPENINGS.items():
        if re.match(opening, first[1], re.IGNORECASE):
            return kind
    if plain_suffix(path) in _SUFFIXES:
        return _SUFFIXES[plain_suffix(path)]
    raise Mistake(
        f"no MPS, LP or MathOptFormat file starts with {quoted(first[1])}; export the model as one of those",
        text.count("\n", 0, first.start()) + 1,
    )


def _parse(text: str, kind: str, options: ReadingOptions) -> Model:
    # Only the reader that is needed is imported, since start-up time counts.
    if kind == "lp":
        from epsfront.adapters.readers.lp import read_lp

        return read_lp(text, options)
    if kind == "mps":
        from epsfront.adapters.readers.mps import read_mps

        return read_mps(text, options)
    from epsfront.adapters.readers.mof import read_mof

    return read_mof(text)
