"""Problem files: TOML or JSON that names a model, its objectives and the settings."""

import os.path
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from epsfront.adapters.readers.json_text import parse_json
from epsfront.adapters.readers.mistakes import Mistake
from epsfront.adapters.readers.text import plain_suffix, read_text
from epsfront.schemas.base import describe_mistakes
from epsfront.schemas.problem import Problem

S = TypeVar("S", bound=BaseModel)


def is_problem_file(path: Path) -> bool:
    """True for TOML, and for JSON that is not MathOptFormat."""
    path = Path(path)
    suffix = plain_suffix(path)
    if suffix != ".json" or ".mof.json" in path.name.lower():
        return suffix == ".toml"
    text = read_text(path)
    return bool(re.search(r'"model"\s*:\s*"', text)) or not re.search(r'"variables"\s*:', text)


def read_problem(path: Path) -> Problem:
    """The problem, with its relative paths resolved against the file's folder."""
    path = Path(path)
    text = read_text(path)
    try:
        is_json = plain_suffix(path) == ".json" or text.lstrip().startswith("{")
        document = parse_json(text) if is_json else _parse_toml(text)
        if not isinstance(document, dict):
            raise Mistake("a problem file is an object with at least the field 'model'")
        # Editors find the JSON Schema through this key.
        document.pop("$schema", None)
        problem = Problem.model_validate(document)
    except ValidationError as error:
        raise Mistake(describe_mistakes(error)).in_file(path) from None
    except Mistake as mistake:
        raise mistake.in_file(path) from None
    return _anchored(problem, path.absolute().parent)


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise Mistake("the TOML is nested too deeply to be a problem file") from None
    except ValueError as error:
        backslash = re.search(r"'\\+'|hex value|Unicode scalar", str(error))
        advice = "; put a path with backslashes in single quotes" if backslash else ""
        if "\xa0" in text and not advice:
            advice = "; the file has no-break spaces, so retype those as plain ones"
        raise Mistake(f"not valid TOML: {error}{advice}") from None


def _anchored(settings: S, folder: Path) -> S:
    changes: dict[str, object] = {}
    for name in settings.model_fields_set:
        value = getattr(settings, name)
        if isinstance(value, Path):
            # Unlike Path.expanduser, this leaves an unknown user alone instead of raising.
            changes[name] = folder / os.path.expanduser(value)  # noqa: PTH111
        elif isinstance(value, BaseModel):
            changes[name] = _anchored(value, folder)
    return settings.model_copy(update=changes)
