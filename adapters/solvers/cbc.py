"""COIN-OR's cbc program."""

import re
import struct
from pathlib import Path

import numpy as np

from epsfront.adapters.process import Exit
from epsfront.adapters.solvers.base import MODEL_FILE, SOLUTION_FILE, Request, Result, Values
from epsfront.adapters.solvers.dialect import Dialect, Options
from epsfront.adapters.solvers.executable import ExecutableSolver, complaint, read_text
from epsfront.adapters.solvers.values import whole_lines
from epsfront.schemas.record import SolverStatus as Status

_BINARY_FILE = "m.bin"
_START_FILE = "start.txt"
_WRITE_SOLUTION = ("-solution", SOLUTION_FILE, "-saveSolution", _BINARY_FILE)
_BOUNDS_CROSS = "Problem is infeasible - tightenPrimalBounds!"
_HEADER = struct.Struct("=iid")

# By the start of the solution file; the first match counts.
_STATUSES = {
    "Optimal": Status.OPTIMAL,
    "Infeasible": Status.INFEASIBLE,
    "Integer infeasible": Status.INFEASIBLE,
    _BOUNDS_CROSS: Status.INFEASIBLE,
    # CBC says this of the relaxation, even when there is no integer solution.
    "Unbounded": Status.INFEASIBLE_OR_UNBOUNDED,
    "Stopped on time": Status.TIME_LIMIT,
    "Stopped on ctrl-c": Status.INTERRUPTED,
    "Stopped on iterations": Status.FEASIBLE,
    "Stopped on solutions": Status.FEASIBLE,
}
# CBC prints one of these and goes on.
_IGNORED = re.compile(
    r"^(No match for|Short match for|Multiple matches for|Ambiguous|Possible options for|<Possible options)"
    r"| was provided for .* valid range|^String of .* is illegal|Current model not valid|errors on input"
)


def _abbreviates(typed: str, name: str) -> bool:
    return name.lower().startswith(typed.lower())


_NO_SEARCH_AIDS = {"cuts": "off", "heuristics": "off"}
_LEAN = _NO_SEARCH_AIDS | {"strongBranching": "0", "trustPseudoCosts": "0"}


class Cbc(ExecutableSolver):
    name = program_name = "cbc"
    how_to_install = "Install it (apt install coinor-cbc, or conda install coin-or-cbc)"
    version_arguments = ("-quit",)
    version_pattern = r"(?:Version:|CBC) +(\d\S*|devel|Devel|Trunk)"
    trusted_magnitude = 1e8
    profiles = {
        "default": {},
        "lean": _LEAN,
        "branching": _NO_SEARCH_AIDS,
    }
    dialect = Dialect(
        # Its preprocessing can cut off the optimum and still report it proven.
        fixed={"allowableGap": "0", "increment": "0", "timeMode": "elapsed", "preprocess": "off"},
        gap="ratioGap",
        tolerances=("integerTolerance", "primalTolerance"),
        threads="threads",
        seeds=("randomCbcSeed", "randomSeed"),
        seed_range=range(1, 2**31),  # Zero means the time of day.
        time_limit="seconds",
        cutoff="cutoff",
        other_gaps=("allowableGap", "increment"),
        other_tolerances=("dualTolerance", "preTolerance"),
        limits=("maxNodes", "maxSolutions", "maxIterations", "fixOnDj", "tightenFactor", "objectiveScale"),
        switches=("preprocess",),
        reserved=("direction", "maximize", "import", "directory", "solution", "saveSolution", "stdin"),
        name_pattern=r"[A-Za-z]\w*",
        value_pattern=r"[^\s\x00-\x1f\x7f=]+",
        booleans=("off", "on"),
        means=_abbreviates,
    )

    def options_for(self, request: Request) -> Options:
        options = super().options_for(request)
        if self.settings.threads == 1:
            del options["threads"]  # Even 1 starts the threaded search, which some builds lack.
        return options

    def prepare(self, request: Request, options: Options) -> list[str]:
        arguments = [MODEL_FILE]
        for name, value in options.items():
            arguments += [f"-{name}", value]
        if request.start is not None:
            lines = (f"{j} x{j} {value!r}\n" for j, value in enumerate(request.start.tolist()))
            (request.folder / _START_FILE).write_text("".join(lines))
            arguments += ["-mipstart", _START_FILE]
        return [*arguments, "-solve", *_WRITE_SOLUTION, "-quit"]

    def run(self, request: Request, options: Options) -> Result:
        result = super().run(request, options)
        text = request.folder / SOLUTION_FILE
        if result.status is Status.ERROR and text.exists() and not text.stat().st_size:
            # When bound tightening shows infeasibility, CBC crashes in writing the file and loses
            # the end of its log. Asked for no file, it ends cleanly.
            return self.execute(request, [word for word in result.command if word not in _WRITE_SOLUTION])
        return result

    def read(self, request: Request, log: str, ended: Exit) -> Result:
        if ignored := complaint(log, _IGNORED):
            return Result(Status.ERROR, ignored)
        first = (
            _BOUNDS_CROSS
            if _BOUNDS_CROSS in log
            else whole_lines(read_text(request.folder / SOLUTION_FILE))[0]
        )
        raw = first.partition(" - objective value")[0]
        status = next((status for words, status in _STATUSES.items() if raw.startswith(words)), Status.ERROR)
        if raw.startswith("Status unknown") and "infeasibility proved" in log:
            status = Status.INFEASIBLE
        if status is Status.INFEASIBLE_OR_UNBOUNDED and not request.has_integers:
            status = Status.UNBOUNDED
        options = self.options_in_force(request).items()
        late = any(_abbreviates(name, "seconds") and ended.seconds >= float(value) for name, value in options)
        if late and status is Status.INFEASIBLE:
            # CBC can take a step that ran out of time for a proof of infeasibility.
            return Result(Status.TIME_LIMIT, f"{raw}, after the time limit")
        if late and status is Status.FEASIBLE:
            status = Status.TIME_LIMIT
        unfinished = status is not Status.OPTIMAL and not request.has_integers
        if unfinished or "no integer solution" in raw or not raw.startswith(("Optimal", "Stopped")):
            return Result(status, raw)
        objective, values = _read_binary(request.folder / _BINARY_FILE)
        return Result(status, raw, values, objective=objective)


def _read_binary(path: Path) -> tuple[float, Values]:
    """The text file has only 8 digits. This one holds activities, duals, values and reduced costs."""
    data = path.read_bytes()
    if len(data) >= _HEADER.size:
        rows, columns, objective = _HEADER.unpack_from(data)
        if len(data) == _HEADER.size + 16 * (rows + columns):
            return objective, np.frombuffer(data, np.float64, columns, _HEADER.size + 16 * rows).copy()
    raise ValueError(f"{path.name} is cut short")
