"""Writes a command's output, anywhere but over a run's own files."""

import os
from pathlib import Path

from epsfront.schemas.errors import InputError
from epsfront.store.folder import RunFolder


def check_destination(path: Path, source: RunFolder) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    real = Path(os.path.realpath(path))
    for folder in (source, *map(RunFolder, real.parents)):
        if folder.exists and any(_is_part_of(real, own) for own in _own_paths(folder)):
            raise InputError(f"{path} belongs to the run in {folder.path}; choose another --out")


def write_output(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another --out") from None


def _own_paths(folder: RunFolder) -> list[Path]:
    return [path for path in vars(folder).values() if isinstance(path, Path) and path != folder.path]


def _is_part_of(real: Path, own: Path) -> bool:
    # Some file systems ignore case, and a hard link has another name altogether.
    inside = Path(str(real).casefold()).is_relative_to(os.path.realpath(own).casefold())
    return inside or (real.exists() and own.exists() and real.samefile(own))
