"""The hypervolume of points that are given as shortfalls."""

from epsfront.report.extras import extra
from epsfront.report.front import Matrix

REFERENCE = 1.1
"""A tenth of each range past the nadir, so that the extreme points count."""
EXACT_WORK = 1e7
SAMPLES = 2**14
MOST_OBJECTIVES = 31
"""moocore's own limit."""


def is_exact(points: int, objectives: int) -> bool:
    """Whether the exact volume, whose cost grows steeply with the objectives, takes under a second or so."""
    return bool(objectives <= 4 or points ** ((objectives - 1) / 2) <= EXACT_WORK)


def hypervolume(shortfalls: Matrix, exact: bool) -> float:
    moocore = extra("moocore")
    inside = shortfalls[(shortfalls < REFERENCE).all(axis=1)]
    if not len(inside):
        return 0.0
    inside, reference = moocore.filter_dominated(inside), [REFERENCE] * inside.shape[1]
    if exact:
        return float(moocore.hypervolume(inside, ref=reference))
    return float(moocore.hv_approx(inside, ref=reference, nsamples=SAMPLES))
