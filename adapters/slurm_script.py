"""The text of a Slurm job script."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from epsfront.schemas.cluster import SlurmSettings
from epsfront.schemas.errors import InputError

SHORTEST_WARNING_SECONDS = 10
LONGEST_WARNING_SECONDS = 120
_NOT_ONE_JOB_HERE = re.compile(r"(?:^|\s)(--array|--clusters?\b(?!-)|--wrap|--wait\b(?!-)|-[aMW])")


def job_script(settings: SlurmSettings, name: str, start: Path, log: Path, command: Sequence[str]) -> str:
    """The script runs `command` in the folder `start`, followed by its own arguments."""
    for directive in settings.directives:
        if found := _NOT_ONE_JOB_HERE.search(re.sub(r"""".*?"|'.*?'""", "", directive)):
            raise InputError(f"the directive {found[1]} cannot be used: a run is one job, on this cluster")
    minutes = settings.minutes
    warning = min(max(6 * (minutes or 10), SHORTEST_WARNING_SECONDS), LONGEST_WARNING_SECONDS)
    options = {
        "job-name": re.sub(r"[^\w.-]+|(?i:(?<=het)|(?<=pack))(?=(?i:job))", "_", name, flags=re.ASCII)[:60],
        "partition": settings.partition,
        "account": settings.account,
        "time": minutes and f"{minutes // 60}:{minutes % 60:02}:00",
        "nodes": 1,
        "ntasks": 1,
        "cpus-per-task": settings.cores,
        "mem": settings.megabytes and f"{settings.megabytes}M",
        "signal": f"B:USR1@{warning}",
        "output": _output_pattern(log),
        "open-mode": "append",
    }
    lines = [
        "#!/bin/bash",
        *(f"#SBATCH --{option}={value}" for option, value in options.items() if value),
        "#SBATCH --requeue",
        *(f"#SBATCH {directive}" for directive in settings.directives),
        "",
        "# A warning that comes during the set-up must not end the job.",
        "trap '' USR1",
        "set -e",
        f"exec >>{shlex.quote(str(log))} 2>&1",
        f"cd {shlex.quote(str(start))}",
        *settings.setup,
        "",
        "# Runs epsfront resume, and requeues this job until the run is finished.",
        f'exec {shlex.join(command)} "$@"',
    ]
    return "\n".join(lines) + "\n"


def _output_pattern(log: Path) -> str:
    """Some paths cannot be said in a directive. The script's own redirection then has to do."""
    text = str(log)
    if not text.isprintable() or re.search(r"\\|hetjob|packjob", text, re.IGNORECASE):
        return "/dev/null"
    return '"' + text.replace("%", "%%").replace('"', '\\"') + '"'
