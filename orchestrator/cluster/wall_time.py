"""A job's wall time."""

import math

from epsfront.schemas.cluster import JobSettings
from epsfront.solving.overrides import seconds_of


def minutes_of(job: JobSettings) -> int | None:
    if job.time is None:
        return None
    days, _, rest = job.time.rpartition("-")
    return int(days or 0) * 24 * 60 + (math.ceil(seconds_of(rest) / 60) if rest.strip("0:") else 0)
