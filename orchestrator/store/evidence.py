"""The files that solvers wrote: one compressed bundle per record in a pack, or plain folders."""

from pathlib import Path

from epsfront.adapters.bundle import SAFE_NAME, unbundle
from epsfront.adapters.solvers.base import MODEL_FILE
from epsfront.formulation.formulation import Formulation
from epsfront.schemas.record import Answer, Record
from epsfront.store.files import AppendOnlyFile, DamageError, read_bytes, sync, writing
from epsfront.store.folder import RunFolder


class EvidenceWriter:
    def __init__(self, folder: RunFolder, pack_size: int, formulation: Formulation, keep_files: bool) -> None:
        self._folder, self._formulation, self._keep_files = folder, formulation, keep_files
        self._pack = AppendOnlyFile(folder.pack, pack_size)
        self._pending = bytearray()

    def add(self, number: int, answer: Answer, bundled: bytes) -> tuple[int, int] | None:
        """The bundle's place in the pack. It is on disk after the next `flush`."""
        if not bundled:
            return None
        if self._keep_files:
            extract(self._folder.cells / str(number), answer, unbundle(bundled), self._formulation)
            return None
        offset = self._pack.size + len(self._pending)
        self._pending += bundled
        return offset, len(bundled)

    def flush(self) -> None:
        if self._pending:
            self._pack.append(bytes(self._pending))
            self._pending.clear()

    def close(self) -> None:
        self._pack.close()


def read_evidence(folder: RunFolder, record: Record) -> dict[str, bytes]:
    """A record's files, named CALL/NAME with calls counted from 1."""
    if record.evidence is None:
        names = (f"{index}/{name}" for index, call in enumerate(record.calls, 1) for name in call.files)
        plain = folder.cells / str(record.number)
        return {name: read_bytes(plain / name) for name in names if SAFE_NAME.fullmatch(name)}
    offset, length = record.evidence
    try:
        with folder.pack.open("rb") as file:
            file.seek(offset)
            return unbundle(file.read(min(length, folder.pack.stat().st_size)))
    except (OSError, ValueError) as error:
        raise DamageError(
            f"the files of record {record.number} in {folder.pack} are damaged: {error}"
        ) from error


def extract(target: Path, answer: Answer, files: dict[str, bytes], formulation: Formulation) -> None:
    """Writes one folder per call, with its MPS file made again from the template."""
    models = {
        f"{index}/{MODEL_FILE}": b"".join(formulation.mps(call.variant).parts)
        for index, call in enumerate(answer.calls, 1)
    }
    for name, content in (files | models).items():
        path = target / name
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("wb") as file:
                file.write(content)
                file.flush()
                sync(file.fileno())
