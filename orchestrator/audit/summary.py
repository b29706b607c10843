"""Checks that state.json describes this journal and this model, at the resolution that was asked for."""

import math
from fractions import Fraction

from epsfront.audit.opening import OpenRun, require
from epsfront.audit.proofs import hidden_by
from epsfront.audit.records import Fact
from epsfront.audit.wording import user_values
from epsfront.formulation.scales import Scale
from epsfront.schemas.state import FORMAT_VERSION, ObjectiveInfo, State, Status
from epsfront.store.journal import Journal

FLOAT_ROOM = 1 + 1e-12
"""Steps and margins are stored as floats."""


def check_summary(run: OpenRun, state: State, journal: Journal, facts: list[Fact]) -> None:
    summary = state.summary
    require(
        0 <= summary.records <= len(journal),
        f"state.json rests on {summary.records} records, but the journal has {len(journal)}",
    )
    require(journal.hashes[summary.records] == state.head, "state.json belongs to another journal")
    facts = facts[: summary.records]
    actual = {
        "format_version": FORMAT_VERSION,
        "method": run.info.search.method,
        "points": len(state.points),
        "proven": sum(point.proven for point in state.points),
        "open": len(state.open),
        "cells": sum(fact.outcome.is_proof and fact.cell.stage == "first" for fact in facts),
        "solves": sum(fact.solves for fact in facts),
    }
    for name, value in actual.items():
        stated = getattr(summary, name)
        require(stated == value, f"state.json gives {name} as {stated}, but the record as {value}")
    for index, point in enumerate(state.points, 1):
        recorded = facts[point.record - 1].point if 1 <= point.record <= len(facts) else None
        same = point.y == recorded and point.values == user_values(run.scales, point.y)
        require(same, f"point {index} of state.json is not the solution of subproblem {point.record}")
    grid = [sorted({point.y[k] for point in state.points}) for k in range(len(run.scales))]
    require(state.grid == grid, "the grid in state.json is not that of its points")
    require(len(summary.objectives) == len(run.scales), "state.json has other objectives than the model")
    for k, (stated, scale) in enumerate(zip(summary.objectives, run.scales, strict=True)):
        _check_resolution(run, stated, scale)
        _check_slack(stated, scale, k, facts)
        if summary.status is Status.COMPLETE:
            exact = stated.step is None and stated.slack == 0 and not scale.too_fine
            require(exact, f"the run is called complete, but it is not exact in {scale.name}")


def _check_resolution(run: OpenRun, stated: ObjectiveInfo, scale: Scale) -> None:
    own = (scale.name, scale.sense, str(scale.unit), str(scale.offset), scale.discrete)
    same = (stated.name, stated.sense, stated.unit, stated.offset, stated.discrete) == own
    require(same, f"state.json describes the objective {scale.name} otherwise than the model")
    resolution, finest = stated.resolution, int(scale.discrete)
    step = None if resolution == finest else float(scale.distance_to_user(resolution))
    sound = resolution >= finest and stated.step == step and not (scale.discrete and resolution % 1)
    require(sound, f"the step and the resolution of {scale.name} in state.json disagree")
    if step is None:
        return
    search = run.info.search
    if scale.name in search.steps:
        asked = search.steps[scale.name]
        kept = step <= float(Fraction(asked)) * FLOAT_ROOM
        require(kept, f"{scale.name} has a step of {step:g}, but {asked} was asked for")
    elif search.points is None:
        stepless = [other for other in run.scales if not other.discrete and other.name not in search.steps]
        needed = not scale.discrete and len(stepless) > 1
        require(needed, f"{scale.name} has a step of {step:g}, but an exact front was asked for")


def _check_slack(stated: ObjectiveInfo, scale: Scale, k: int, facts: list[Fact]) -> None:
    """Too little slack shows as room for another point. Too much would excuse a missing one."""
    hiding = (f for f in facts if f.outcome.is_proof and (f.gap == "any" or f.cell.objective == k))
    most = max(map(hidden_by, hiding), default=0.0) * float(scale.step)
    slack = math.inf if stated.slack is None else stated.slack
    require(0 <= slack <= most * FLOAT_ROOM, f"no recorded gap explains the slack of {scale.name}")
    require((stated.missing or 0) >= 0, f"state.json has a negative margin for {scale.name}")
