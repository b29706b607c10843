"""Checks the files of a record's calls against the hashes in the journal."""

import hashlib

from epsfront.adapters.bundle import SAFE_NAME
from epsfront.adapters.solvers.base import MODEL_FILE
from epsfront.audit.opening import OpenRun, require, require_plain
from epsfront.schemas.record import Record
from epsfront.store.evidence import read_evidence
from epsfront.store.files import read_bytes


def checked_files(run: OpenRun, record: Record) -> dict[str, bytes]:
    """The files, named CALL/NAME, once they and the regenerated MPS files match their hashes."""
    hashes: dict[str, str] = {}
    models: dict[str, str] = {}
    for index, call in enumerate(record.calls, 1):
        same = run.formulation.mps(call.variant).sha256 == call.mps_sha256
        require(same, f"call {index} was given an MPS file that does not come from this model")
        hashes |= {f"{index}/{name}": digest for name, digest in call.files.items()}
        models[f"{index}/{MODEL_FILE}"] = call.mps_sha256
    require(all(map(SAFE_NAME.fullmatch, hashes)), "it names a file outside its own folder")
    if record.evidence is None and hashes:
        plain = run.folder.cells / str(record.number)
        for name in hashes | models:
            require_plain(plain / name)
        for name, digest in models.items():
            _require_hash(name, read_bytes(plain / name), digest)
    files = read_evidence(run.folder, record)
    require(files.keys() == hashes.keys(), "its files are not those that its calls list")
    for name, content in files.items():
        _require_hash(name, content, hashes[name])
    return files


def _require_hash(name: str, content: bytes, digest: str) -> None:
    require(hashlib.sha256(content).hexdigest() == digest, f"its file {name} was changed")
