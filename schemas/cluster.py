"""Settings for Slurm and Dask, and what a run folder remembers of its Slurm job."""

import math
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from epsfront.schemas.base import Schema
from epsfront.schemas.durations import seconds_of

QUEUE_SYSTEMS = ("slurm", "pbs", "lsf", "sge")


def _of_form(pattern: str, wanted: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{text!r} is not {wanted}")
        return text

    return AfterValidator(check)


Name = Annotated[str, _of_form(r"\w[\w.,@+:/-]*", "a name of letters, digits and . , @ + : / - _")]
# A bare number or MM:SS would mean one thing to Slurm and another to the rest of epsfront.
WallTime = Annotated[
    str,
    _of_form(
        r"(?=.*[1-9])(([0-9]{1,4}-)?[0-9]{1,4}:[0-5][0-9]:[0-5][0-9]|([0-9]{1,6}(\.[0-9]+)?[smhd])+)",
        "a time such as 30m, 4h, 1d12h, 04:00:00 or 1-12:00:00",
    ),
]
Memory = Annotated[str, _of_form(r"(?i)[1-9][0-9]{0,8}[MGT]B?", "a size such as 500M or 16G")]
ShellLine = Annotated[str, _of_form(r"[^\0\r]*", "shell text without null characters or carriage returns")]
Directive = Annotated[str, _of_form(r"-[^\0\r\n]+", "one line that starts with a dash, such as --qos=long")]
Cluster = Annotated[
    str,
    _of_form(
        rf"local|{'|'.join(QUEUE_SYSTEMS)}|((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):[0-9]{{1,5}}",
        f"local, {', '.join(QUEUE_SYSTEMS)} or a scheduler's address such as tls://head:8786",
    ),
]
JobId = Annotated[str, Field(pattern=r"^[0-9]{1,20}$")]


class JobSettings(Schema):
    """A job on one node. What is left out is the site's default."""

    partition: Name | None = None
    """The partition or queue."""
    account: Name | None = None
    """The account or project that is charged."""
    time: WallTime | None = None
    """The wall time of one job, such as "4h" or "04:00:00"."""
    cores: int | None = Field(default=None, ge=1, le=65533)
    memory: Memory | None = None
    """For the whole job, such as "16G"."""
    setup: list[ShellLine] = []
    """Shell lines that run first, such as "module load gurobi"."""
    directives: list[Directive] = []
    """Further options in the scheduler's own words, such as "--qos=long"."""

    @property
    def minutes(self) -> int | None:
        if self.time is None:
            return None
        days, _, rest = self.time.rpartition("-")
        return int(days or 0) * 24 * 60 + (math.ceil(seconds_of(rest) / 60) if rest.strip("0:") else 0)

    @property
    def megabytes(self) -> int | None:
        if self.memory is None:
            return None
        size = self.memory.upper().removesuffix("B")
        return int(size[:-1]) << 10 * "MGT".index(size[-1])


class SlurmSettings(JobSettings):
    """The job that `epsfront submit` writes."""

    max_requeues: int = Field(default=100, ge=0)
    """How often the job may start again, for whatever reason."""


class DaskSettings(JobSettings):
    """Where `--executor dask` finds its workers. The job fields describe each worker job."""

    cluster: Cluster = "local"
    """One of local, slurm, pbs, lsf and sge, or the address of a running Dask scheduler."""
    interface: Name | None = None
    """The network interface to listen on, such as "ib0". Worker jobs need one; otherwise loopback."""
    worker_interface: Name | None = None
    """The same network's interface on the workers' nodes, if it has another name there."""
    key_folder: Path | None = None
    """Where worker jobs find their TLS key while the run lasts. By default ~/.epsfront."""


class JobRecord(Schema):
    """The content of slurm/job.json."""

    settings: SlurmSettings
    phase: Literal["queued", "running", "handed_over", "ended"] = "queued"
    """A job that is handed over has left the run to its standby."""
    note: str = ""
    """Why it last stopped."""
    standby: JobId | None = None
    """The job that takes over if this one dies."""
    requeues: int = 0
    stalls: int = 0
    """Starts in a row that made no progress."""
    progress: list[int] = []
    """The run's cells, points, proven points and open zones when the job last started."""
