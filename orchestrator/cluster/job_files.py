"""The files in a run folder that belong to its Slurm job."""

import re

from epsfront.schemas.cluster import JobRecord
from epsfront.store.files import read_schema, replace_file
from epsfront.store.folder import RunFolder


class JobFiles:
    def __init__(self, folder: RunFolder) -> None:
        self.path = folder.path / "slurm"
        self.script = self.path / "job.sh"
        self.log = self.path / "job.log"
        self.record_file = self.path / "job.json"
        # Apart from the record, which the job may be writing by the time that sbatch returns.
        self.id_file = self.path / "job.id"

    def record(self) -> JobRecord | None:
        return read_schema(self.record_file, JobRecord) if self.record_file.is_file() else None

    def save(self, record: JobRecord) -> None:
        replace_file(self.record_file, record.model_dump_json(indent=1).encode())

    def job_id(self) -> str | None:
        text = self.id_file.read_bytes().strip() if self.id_file.is_file() else b""
        return text.decode() if re.fullmatch(rb"[0-9]{1,20}", text) else None

    def save_job_id(self, job: str) -> None:
        replace_file(self.id_file, f"{job}\n".encode())
