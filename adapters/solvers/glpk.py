"""GLPK's glpsol program. It takes neither a start nor a cutoff."""

import math
import re

import numpy as np

from epsfront.adapters.process import Exit
from epsfront.adapters.solvers.base import MODEL_FILE, SOLUTION_FILE, Request, Result
from epsfront.adapters.solvers.dialect import Dialect, Options
from epsfront.adapters.solvers.executable import ExecutableSolver, read_text
from epsfront.adapters.solvers.values import whole_lines
from epsfront.schemas.record import SolverStatus as Status

_LONGEST_TIME_LIMIT = 2_000_000  # It counts milliseconds in 32 bits.

# The file's status letter is often "undefined"; the last of these in the log then tells why.
_VERDICTS = {
    "HAS NO PRIMAL FEASIBLE SOLUTION": Status.INFEASIBLE,
    "HAS NO INTEGER FEASIBLE SOLUTION": Status.INFEASIBLE,
    "HAS NO FEASIBLE SOLUTION": Status.INFEASIBLE,
    "HAS UNBOUNDED PRIMAL SOLUTION": Status.UNBOUNDED,
    "HAS UNBOUNDED SOLUTION": Status.UNBOUNDED,
    "HAS NO DUAL FEASIBLE SOLUTION": Status.INFEASIBLE_OR_UNBOUNDED,
    "TIME LIMIT EXCEEDED": Status.TIME_LIMIT,
    "RELATIVE MIP GAP TOLERANCE REACHED": Status.OPTIMAL,
}
_VERDICT = re.compile(f"^[A-Z ]*?({'|'.join(_VERDICTS)}).*", re.MULTILINE)


class Glpk(ExecutableSolver):
    name = "glpk"
    program_name = "glpsol"
    how_to_install = "Install it (apt install glpk-utils, or conda install glpk)"
    version_pattern = r"GLPK LP/MIP Solver,? v?(\d\S*)"
    # It prunes a node within 1e-7 of the incumbent, relatively, and has no option to change that.
    trusted_magnitude = 5e6
    profiles = {
        "default": {},
        "pseudocost": {"pcost": "true"},
        # Not cover cuts: with them it aborts when presolve leaves no columns.
        "cuts": {"pcost": "true", "gomory": "true", "mir": "true"},
    }
    dialect = Dialect(
        gap="mipgap",
        time_limit="tmlim",
        limits=("objbnd",),
        switches=("nomip", "minisat", "interior"),
        reserved=("max", "check", "w", "write", "r", "read", "lp", "mps", "freemps", "glp", "math", "model"),
        booleans=("false", "true"),
    )

    def options_for(self, request: Request) -> Options:
        options = super().options_for(request)
        if request.time_limit is not None:
            options["tmlim"] = str(min(math.ceil(request.time_limit), _LONGEST_TIME_LIMIT))
        return options

    def prepare(self, request: Request, options: Options) -> list[str]:
        arguments = ["--freemps", MODEL_FILE]
        for name, value in options.items():
            if value.lower() != "false":
                arguments += [f"--{name}"] if value.lower() == "true" else [f"--{name}", value]
        return [*arguments, "-w", SOLUTION_FILE]

    def read(self, request: Request, log: str, ended: Exit) -> Result:
        lines = whole_lines(read_text(request.folder / SOLUTION_FILE))
        if lines[-1] != "e o f":
            raise ValueError("it is cut short")
        [(_, kind, _, _, *flags, objective)] = (line.split() for line in lines if line.startswith("s "))
        letters = "".join(flags)
        verdicts = list(_VERDICT.finditer(log))
        if letters in ("o", "ff"):
            status, raw = Status.OPTIMAL, "OPTIMAL"
        elif verdicts:
            status, raw = _VERDICTS[verdicts[-1][1]], verdicts[-1][0]
        else:
            status, raw = Status.FEASIBLE if letters == "f" else Status.ERROR, f"status {letters}"
        if status is Status.UNBOUNDED and kind == "mip":  # Only the relaxation was solved.
            status = Status.INFEASIBLE_OR_UNBOUNDED
        if letters[0] not in "of":
            return Result(status, raw)
        field = 3 if kind == "bas" else 2
        values = np.array([float(line.split()[field]) for line in lines if line.startswith("j ")])
        return Result(status, raw, values, objective=float(objective))
