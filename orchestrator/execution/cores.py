"""How many solves may run at once."""

import os

from epsfront.schemas.settings import Settings


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_count(settings: Settings) -> int:
    workers = settings.run.workers or max(1, usable_cores() // settings.solver.threads)
    return min(workers, settings.run.seats or workers)
