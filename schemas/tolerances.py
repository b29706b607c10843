"""Every numerical tolerance. Integer rows and objectives that have a step need none."""

FEASIBILITY = 1e-6
"""How far a row or bound with continuous columns may be violated, relative to its largest term."""

CLEAN = 1e-9
"""A solution that violates more than this is refined, so that its objective values can be compared."""

TIE = 1e-7
"""Two values of an objective with no step count as equal within this relative distance."""

DISPUTE_TIES = 20
"""How many tie distances a solution must beat a solver's claim by to refute it."""

TIGHTEN_ABOVE = 1e5
"""Past this magnitude, in steps, solvers are given their tightest tolerances."""


def tie(value: float) -> float:
    """The distance at which a stepless objective's value counts as different from this one."""
    return TIE * max(10.0, abs(value))
