"""Durable writing and checked reading of a run folder's files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from epsfront.schemas.base import Schema, describe_mistakes
from epsfront.schemas.errors import InputError, StorageError

AnySchema = TypeVar("AnySchema", bound=Schema)

# macOS has no fdatasync.
sync = getattr(os, "fdatasync", os.fsync)


class DamageError(InputError):
    """A file of a run folder is not what was written."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"cannot write {path}: {error.strerror or error}. What was recorded is intact; "
            "make room or fix the cause, then resume."
        ) from error


def replace_file(path: Path, content: bytes, *, durable: bool = True) -> None:
    """A reader sees the old content or the new, whenever the writer is killed."""
    draft = path.with_name(f".{path.name}.new")
    with writing(path):
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                if durable:
                    sync(file.fileno())
            draft.replace(path)
        except OSError:
            draft.unlink(missing_ok=True)
            raise


def sync_folder(path: Path) -> None:
    # Some network file systems cannot sync a folder.
    with suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise DamageError(f"cannot read {path}: {error.strerror}") from error


def read_schema(path: Path, schema: type[AnySchema]) -> AnySchema:
    try:
        return schema.model_validate_json(read_bytes(path))
    except ValidationError as error:
        raise DamageError(f"{path} is damaged: {describe_mistakes(error)[:300]}") from error


class AppendOnlyFile:
    """Drops whatever lies past `size`, which is a write that was never acknowledged."""

    def __init__(self, path: Path, size: int) -> None:
        self._path, self.size = path, size
        with writing(path):
            self._file = path.open("ab", buffering=0)
            if self._size_on_disk() < size:
                self._file.close()
                raise DamageError(f"{path} is shorter than the journal says; restore it from a copy")
            self._file.truncate(size)

    def append(self, content: bytes) -> None:
        with writing(self._path):
            if self._size_on_disk() != self.size:
                raise InputError(f"another process has written to {self._path}, so this one stops")
            rest = memoryview(content)
            while rest:
                rest = rest[self._file.write(rest) :]
            sync(self._file.fileno())
        self.size += len(content)

    def close(self) -> None:
        self._file.close()

    def _size_on_disk(self) -> int:
        return os.fstat(self._file.fileno()).st_size
