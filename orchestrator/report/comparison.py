"""Measures another program's points against a run's front."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from epsfront.adapters.front_file import FrontFile
from epsfront.report.extras import extra
from epsfront.report.front import Front, Matrix
from epsfront.report.hypervolume import MOST_OBJECTIVES, REFERENCE, hypervolume, is_exact
from epsfront.schemas.cell import Vector
from epsfront.schemas.errors import InputError
from epsfront.schemas.numbers import Exact
from epsfront.schemas.state import Status
from epsfront.schemas.tolerances import DISPUTE_TIES, tie

MOST_OF_A_STEP = 0.25


@dataclass(frozen=True, slots=True)
class Comparison:
    """The fields of `epsfront compare --json`."""

    status: Status
    objectives: list[str]
    front_points: int
    file_points: int
    """Without repeats."""
    found: int
    share_found: float
    dominated: int
    beyond_front: int
    """The file's points that no point of the front equals or dominates."""
    hypervolume_ratio: float
    hypervolume_exact: bool
    epsilon_additive: float
    igd_plus: float
    ideal: list[float]
    nadir: list[float]
    reference_point: list[float]
    notes: list[str]


def compare_fronts(front: Front, other: FrontFile) -> Comparison:
    moocore = extra("moocore")
    if not front.points:
        raise InputError(f"{front.folder.path} has no point to compare with: it is {front.summary.status}")
    if len(front.names) > MOST_OBJECTIVES:
        raise InputError(f"the indicators are limited to {MOST_OBJECTIVES} objectives")
    ours = front.shortfalls
    theirs = np.unique(front.scaled(_in_search_units(front, point) for point in other.points), axis=0)
    found, equal, covered, beaten = _match(ours, theirs, _tolerances(front))
    best = moocore.filter_dominated(theirs)
    exact = is_exact(max(len(ours), len(best)), len(front.names))
    ideal = np.array(front.ideal, dtype=float)
    reference = ideal + REFERENCE * front.extents * np.array(front.units, dtype=float)
    beyond = len(theirs) - covered
    return Comparison(
        status=front.summary.status,
        objectives=front.names,
        front_points=len(ours),
        file_points=len(theirs),
        found=found,
        share_found=found / len(ours),
        dominated=covered - equal,
        beyond_front=beyond,
        hypervolume_ratio=hypervolume(best, exact) / hypervolume(ours, exact),
        hypervolume_exact=exact,
        epsilon_additive=float(moocore.epsilon_additive(best, ref=ours)),
        igd_plus=float(moocore.igd_plus(best, ref=ours)),
        ideal=ideal.tolist(),
        nadir=[float(value) for value in front.nadir],
        reference_point=[float(f"{value:.15g}") for value in reference],
        notes=[*other.notes, *_cautions(front, beyond, beaten), *_sign_hints(front, other)],
    )


def _in_search_units(front: Front, point: Sequence[Exact]) -> Vector:
    vector: list[int | float] = []
    for value, objective, offset, unit in zip(
        point, front.objectives, front.offsets, front.units, strict=True
    ):
        y = (value - offset) / unit
        whole = objective.discrete and abs(y - round(y)) <= _tolerance(float(y), True)
        vector.append(round(y) if whole else float(y))
    return tuple(vector)


def _tolerance(y: float, discrete: bool) -> float:
    """Room for a program's floating-point noise, which never reaches the next step."""
    return min(DISPUTE_TIES * tie(y), MOST_OF_A_STEP) if discrete else DISPUTE_TIES * tie(y)


def _tolerances(front: Front) -> Matrix:
    rows = [
        [_tolerance(y, objective.discrete) for y, objective in zip(point.y, front.objectives, strict=True)]
        for point in front.points
    ]
    return np.asarray(np.divide(rows, front.extents), dtype=np.float64)


def _match(ours: Matrix, theirs: Matrix, tolerances: Matrix) -> tuple[int, int, int, int]:
    """Our points that they have; theirs that we have; theirs that we have or dominate; ours they dominate."""
    equal, covered = np.zeros(len(theirs), bool), np.zeros(len(theirs), bool)
    found = beaten = 0
    columns = np.ascontiguousarray(theirs.T)
    for point, tolerance in zip(ours, tolerances, strict=True):
        no_better = (columns >= (point - tolerance)[:, None]).all(axis=0)
        no_worse = (columns <= (point + tolerance)[:, None]).all(axis=0)
        found += bool((no_better & no_worse).any())
        beaten += bool((no_worse & ~no_better).any())
        equal |= no_better & no_worse
        covered |= no_better
    return found, int(equal.sum()), int(covered.sum()), beaten


def _cautions(front: Front, beyond: int, beaten: int) -> list[str]:
    status = front.summary.status
    cautions = []
    if status is not Status.COMPLETE:
        cautions.append(
            f"The run is {status}, not complete, so these figures measure against the points that it has, "
            "not against the whole front."
        )
    if beyond:
        cause = (
            "No solution of the model does that: check that they are feasible, unrounded, "
            "and in the model's senses, units and limits."
            if status is Status.COMPLETE
            else "They may be points that the run lacks; epsfront has not checked that they are feasible."
        )
        how = f"beats {beaten} of the front's points" if beaten else "goes beyond the front"
        cautions.append(f"The file {how}: the run neither has nor dominates {beyond} of its own. {cause}")
    return cautions


def _sign_hints(front: Front, other: FrontFile) -> list[str]:
    """Programs that only minimise print a maximised objective negated."""
    hints = []
    for k, name in enumerate(front.names):
        ends = (Fraction(front.ideal[k]), Fraction(front.nadir[k]))
        sign = 1 if min(ends) > 0 else -1 if max(ends) < 0 else 0
        if all(sign * point[k] < 0 for point in other.points):
            hints.append(f"Every {name} in the file has the opposite sign to the front's; is it negated?")
    return hints
