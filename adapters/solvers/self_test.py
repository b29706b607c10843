"""Tiny models with known answers, which show in seconds whether a solver can be driven."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from epsfront.adapters.solvers.base import DEFAULT_PROFILE, LOG_FILE, MODEL_FILE, Request, Result, Solver
from epsfront.schemas.record import SolverStatus as Status

_SECONDS = 60.0


def _model(costs: tuple[int, int], row: tuple[str, int, int, int], bound: str, integer: bool = True) -> str:
    """Two columns and one row."""
    sense, *weights, limit = row
    columns = "".join(f" x{j} obj {costs[j]}\n x{j} r0 {weights[j]}\n" for j in (0, 1))
    if integer:
        columns = f" M0 'MARKER' 'INTORG'\n{columns} M1 'MARKER' 'INTEND'\n"
    bounds = "".join(f" LO BND x{j} 0\n {bound.format(f'BND x{j}')}\n" for j in (0, 1))
    rows = f"ROWS\n N obj\n {sense} r0\n"
    return f"NAME m FREE\n{rows}COLUMNS\n{columns}RHS\n RHS r0 {limit}\nBOUNDS\n{bounds}ENDATA\n"


_KNAPSACK = _model((-5, -8), ("L", 3, 5, 11), "UP {} 3")
_BEST = (2.0, 1.0)


@dataclass(frozen=True)
class _Case:
    name: str
    model: str
    expected: tuple[Status, ...] = (Status.OPTIMAL,)
    values: tuple[float, float] = _BEST
    start: tuple[float, float] | None = None
    cutoff: float | None = None
    profile: str = DEFAULT_PROFILE


_CASES = (
    _Case("optimal", _KNAPSACK),
    _Case("optimal, no integers", _model((-5, -8), ("L", 3, 5, 11), "UP {} 3", False), values=(3, 0.4)),
    _Case("infeasible", _model((1, 1), ("E", 3, 5, 7), "UP {} 9"), (Status.INFEASIBLE,)),
    _Case("infeasible, no integers", _model((1, 1), ("G", 1, 1, 3), "UP {} 1", False), (Status.INFEASIBLE,)),
    _Case(
        "unbounded",
        _model((-1, -1), ("L", 1, -1, 3), "PL {}"),
        (Status.UNBOUNDED, Status.INFEASIBLE_OR_UNBOUNDED),
    ),
    _Case("start", _KNAPSACK, start=(1, 1)),
    _Case("cutoff above the optimum", _KNAPSACK, start=(0, 2), cutoff=-16.5),
    _Case("cutoff below the optimum", _KNAPSACK, (Status.CUTOFF, Status.OPTIMAL), start=_BEST, cutoff=-18.5),
)


@dataclass(frozen=True)
class Check:
    name: str
    result: Result
    fault: str | None
    log: str


def self_test(solver: Solver) -> Iterator[Check]:
    profiles = [_Case(f"profile {name}", _KNAPSACK, profile=name) for name in list(solver.profiles)[1:]]
    for case in (*_CASES, *profiles):
        with tempfile.TemporaryDirectory(prefix="epsfront-") as name:
            folder = Path(name)
            (folder / MODEL_FILE).write_text(case.model)
            start = None if case.start is None else np.array(case.start, dtype=float)
            has_integers = "INTORG" in case.model
            request = Request(
                folder, 2, has_integers, case.profile, _SECONDS, start=start, cutoff=case.cutoff
            )
            result = solver.solve(request)
            log = folder / LOG_FILE
            text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
        yield Check(case.name, result, _fault(case, result), text)


def _fault(case: _Case, result: Result) -> str | None:
    if result.status not in case.expected:
        return f"expected {case.expected[0]}, got {result.status}: {result.raw_status}"
    if result.status is not Status.OPTIMAL:
        return None
    values = None if result.values is None else result.values.tolist()
    if values is None or len(values) != 2 or not np.allclose(values, case.values, rtol=0, atol=1e-6):
        return f"expected the solution {list(case.values)}, got {values}"
    return None
