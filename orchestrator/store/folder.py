"""A run folder: the one place that knows its paths."""

import gzip
import hashlib
import json
import zlib
from pathlib import Path

from epsfront.adapters.streams import read_at_most
from epsfront.schemas.errors import InputError
from epsfront.schemas.model import Model
from epsfront.schemas.settings import Settings
from epsfront.schemas.state import FORMAT_VERSION, RunInfo
from epsfront.store.files import DamageError, read_bytes, read_schema, replace_file, sync_folder, writing
from epsfront.store.model_file import decode_model

MAX_MODEL_BYTES = 4 << 30


class RunFolder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.info_file = self.path / "run.json"
        self.model_file = self.path / "model.json.gz"
        self.settings_file = self.path / "settings.json"
        self.journal = self.path / "journal.jsonl"
        self.pack = self.path / "evidence.pack"
        self.cells = self.path / "cells"
        self.failures = self.path / "failures"
        self.state_file = self.path / "state.json"
        self.status_file = self.path / "status.json"
        self.front_file = self.path / "front.csv"
        self.solutions_file = self.path / "solutions.csv"
        self.lock_file = self.path / ".epsfront-lock"
        self.owner_file = self.path / ".epsfront-owner"

    @property
    def exists(self) -> bool:
        return self.info_file.is_file()

    def claim(self) -> None:
        """Makes the folder, or makes sure that what it holds is a run or the beginnings of one."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            foreign = not self.exists and not self.lock_file.exists() and any(self.path.iterdir())
        except OSError as error:
            cause = "it is a file" if self.path.is_file() else error.strerror
            raise InputError(f"cannot use {self.path} as a run folder: {cause}") from error
        if foreign:
            raise InputError(f"{self.path} is not empty and is not a run folder; choose another --out")
        if not self.exists and self.journal.exists() and self.journal.stat().st_size:
            raise DamageError(f"{self.path} has a journal but no {self.info_file.name}; restore that file")

    def create(self, info: RunInfo, encoded_model: bytes, settings: Settings) -> None:
        """run.json comes last, so a folder that has it is whole."""
        replace_file(self.model_file, gzip.compress(encoded_model, compresslevel=3, mtime=0))
        self.save_settings(settings)
        with writing(self.journal):
            self.journal.touch()
        replace_file(self.info_file, info.model_dump_json(indent=1).encode())
        sync_folder(self.path)

    def info(self) -> RunInfo:
        if not self.exists:
            cause = f"it has no {self.info_file.name}" if self.path.is_dir() else "no such folder"
            raise InputError(f"{self.path} is not a run folder: {cause}")
        try:
            version = json.loads(read_bytes(self.info_file))["format_version"]
        except (ValueError, KeyError, TypeError) as error:
            raise DamageError(f"{self.info_file} is damaged: it states no format_version") from error
        if version != FORMAT_VERSION:
            raise InputError(f"{self.path} has format {version}, which needs a newer epsfront")
        return read_schema(self.info_file, RunInfo)

    def chain_start(self) -> str:
        return hashlib.sha256(read_bytes(self.info_file)).hexdigest()

    def model(self) -> Model:
        info = self.info()
        try:
            with gzip.open(self.model_file) as file:
                content = read_at_most(file, MAX_MODEL_BYTES)
            if hashlib.sha256(content).hexdigest() != info.model_sha256:
                raise DamageError(f"{self.model_file} is not the model that this run began with")
            model = decode_model(content)
        except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError, AttributeError) as error:
            raise DamageError(f"{self.model_file} is damaged: {error}") from error
        model.name, model.notes = info.model_name, list(info.notes)
        return model

    def settings(self) -> Settings:
        return read_schema(self.settings_file, Settings)

    def save_settings(self, settings: Settings) -> None:
        replace_file(self.settings_file, settings.model_dump_json(indent=1).encode())
