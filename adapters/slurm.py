"""Slurm's commands."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from epsfront.schemas.errors import InputError

PATIENCE_SECONDS = 60.0
_ENDED = (
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"),
    *("NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
)
# These variables win over a script's directives, so each is dropped if the script has its option.
_VARIABLES = {
    "account": ("SBATCH_ACCOUNT",),
    "job-name": ("SBATCH_JOB_NAME",),
    "mem": ("SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU"),
    "open-mode": ("SBATCH_OPEN_MODE",),
    "output": ("SBATCH_OUTPUT",),
    "partition": ("SBATCH_PARTITION",),
    "requeue": ("SBATCH_NO_REQUEUE",),
    "signal": ("SBATCH_SIGNAL",),
    "time": ("SBATCH_TIMELIMIT",),
}


class SlurmError(InputError):
    """Slurm is absent, silent or refuses."""

    def __init__(self, message: str, *, refused: bool = False) -> None:
        super().__init__(message)
        self.refused = refused
        """Whether the request is known to have had no effect."""


@dataclass(frozen=True, slots=True)
class JobView:
    state: str
    """While a job's processes are being ended this is COMPLETING, whatever the cause."""
    reason: str
    restarts: int
    preempted: bool

    @property
    def active(self) -> bool:
        return self.state not in _ENDED


def require_slurm() -> None:
    if not shutil.which("sbatch"):
        raise SlurmError(
            "sbatch is not on PATH. Submit from a Slurm login node, or see the job with --dry-run."
        )


def submit(script: Path, options: Sequence[str] = (), arguments: Sequence[str] = ()) -> str:
    """Returns the job's id."""
    given = re.findall(r"^#SBATCH --([\w-]+)", os.fsdecode(script.read_bytes()), re.MULTILINE)
    dropped = {variable for option in given for variable in _VARIABLES.get(option, ())}
    environment = {name: value for name, value in os.environ.items() if name not in dropped}
    command = ["sbatch", "--parsable", *options, str(script.absolute()), *arguments]
    output = _call(command, environment=environment)
    if found := re.search(r"^([0-9]+)(;.*)?$", output, re.MULTILINE):
        return found[1]
    raise SlurmError(f"sbatch named no job: {output.strip() or 'it printed nothing'}")


def look_up(job: str, patience: float = PATIENCE_SECONDS) -> JobView | None:
    """None once Slurm has forgotten the job, which is some minutes after its end."""
    fields = "--Format=State:|,RestartCnt:|,PreemptTime:|,Reason:|"
    # SQUEUE_PARTITION and its like would hide the job.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        output = _call(
            ["squeue", "--noheader", "--states=all", f"--jobs={job}", fields], patience, environment
        )
    except SlurmError as error:
        if "Invalid job id" in str(error):
            return None
        raise
    if found := re.search(r"^(\w+)\|([0-9]+)\|(.*?)\|(.*)\|", output, re.MULTILINE):
        return JobView(found[1], found[4], int(found[2]), preempted=bool(re.search("[0-9]", found[3])))
    if output.strip():
        raise SlurmError(f"squeue's answer is not understood: {output.strip()[:200]}")
    return None


def last_state(job: str) -> str | None:
    """From the queue or else from the accounting, which not every site has."""
    try:
        if view := look_up(job):
            return view.state
        output = _call(
            ["sacct", "--noheader", "--allocations", "--parsable2", "--format=State", f"--jobs={job}"]
        )
    except SlurmError:
        return None
    return next(iter(output.split()), None)


def requeue(job: str, *, only_if_running: bool) -> None:
    """A plain requeue would also revive a job that its user has just cancelled."""
    _call(["scontrol", "requeue", *(["Incomplete"] if only_if_running else []), job])


def cancel(job: str) -> None:
    _call(["scancel", job])


def _call(
    command: list[str], patience: float = PATIENCE_SECONDS, environment: Mapping[str, str] | None = None
) -> str:
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=patience,
            env=environment,
        )
    except OSError as error:
        raise SlurmError(f"{command[0]} does not start: {error.strerror}") from error
    except subprocess.TimeoutExpired:
        raise SlurmError(f"{command[0]} gave no answer in {patience:g} s") from None
    if done.returncode:
        said = " ".join(done.stderr.split()) or f"exit code {done.returncode}"
        raise SlurmError(f"{command[0]} failed: {said}", refused="timed out" not in said)
    return done.stdout
