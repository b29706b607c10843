"""Checks front.csv and solutions.csv against the journal."""

import csv
import hashlib
import io
from collections.abc import Iterable, Sequence
from itertools import groupby, zip_longest

from epsfront.adapters.tables import as_text
from epsfront.audit.opening import OpenRun, require
from epsfront.audit.records import Fact
from epsfront.audit.wording import user_values
from epsfront.schemas.record import Solution
from epsfront.schemas.state import State
from epsfront.store.files import DamageError
from epsfront.store.journal import Journal
from epsfront.store.results import front_table, solutions_table


class Tables:
    """Read before the journal, so that a live run has recorded all that they hold."""

    def __init__(self, run: OpenRun, front: bytes | None, solutions: bytes | None) -> None:
        self._run, self._front, self._solutions = run, front, solutions
        self._variables = list(map(_as_written, run.formulation.names))
        self._recorded: set[bytes] = set()

    def note(self, solution: Solution) -> None:
        """Takes a solution of the journal."""
        rows = ((self._variables[j], repr(value).removesuffix(".0")) for j, value in solution.items())
        self._recorded.add(_digest(rows))

    def check_rows(self, facts: list[Fact]) -> list[int]:
        """That each row is true, whichever snapshot it is from. The records of the points marked proven."""
        if self._solutions is not None:
            header, *rows = _parsed(self._solutions, "solutions.csv")
            require(header == ["point", "variable", "value"], "the header of solutions.csv was changed")
            for point, group in groupby(rows, key=lambda row: row[0]):
                known = _digest(row[1:] for row in group) in self._recorded
                require(known, f"solutions.csv gives point {point} values that are not in the journal")
        listed = [] if self._front is None else front_rows(self._run, self._front, facts)
        return [number for number, proven in listed if proven]

    def check_present(self) -> None:
        """Both are written before state.json."""
        for name, content in (("front.csv", self._front), ("solutions.csv", self._solutions)):
            require(content is not None, f"{name} is missing; resume writes it again")

    def check_equal(self, state: State, journal: Journal) -> None:
        names = [scale.name for scale in self._run.scales]
        _require_equal("front.csv", self._front or b"", front_table(names, state.points))
        expected = solutions_table(state.points, journal, self._run.formulation.names)
        _require_equal("solutions.csv", self._solutions or b"", expected)


def front_rows(run: OpenRun, content: bytes, facts: list[Fact]) -> list[tuple[int, bool]]:
    """Per point of front.csv, its record and whether it is marked proven."""
    header, *rows = _parsed(content, "front.csv")
    names = [_as_written(scale.name) for scale in run.scales]
    require(header[:-2] == ["point", *names], "the header of front.csv does not name the model's objectives")
    by_number = {str(fact.number): fact for fact in facts}
    listed = []
    for index, row in enumerate(rows, 1):
        require(row[0] == str(index), f"front.csv has no point {index} in its place")
        fact = by_number.get(row[-1])
        if not (fact and fact.point and row[1:-2] == user_values(run.scales, fact.point)):
            raise DamageError(f"point {index} of front.csv is not the solution of subproblem {row[-1]}")
        require(row[-2] in ("proven", "candidate"), f"point {index} of front.csv is marked '{row[-2]}'")
        listed.append((fact.number, row[-2] == "proven"))
    return listed


def _parsed(content: bytes, name: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO(content.decode(), newline="")))
    except (csv.Error, UnicodeDecodeError) as error:
        raise DamageError(f"{name} is damaged: {error}") from error
    require(bool(rows) and all(len(row) == len(rows[0]) > 2 for row in rows), f"{name} is not a whole table")
    return rows


def _require_equal(name: str, content: bytes, expected: bytes) -> None:
    for number, (line, wanted) in enumerate(zip_longest(content.split(b"\n"), expected.split(b"\n")), 1):
        if line != wanted:
            raise DamageError(f"{name} differs from the record at line {number}")


def _as_written(name: str) -> str:
    return as_text(name).encode(errors="backslashreplace").decode()


def _digest(rows: Iterable[Sequence[str]]) -> bytes:
    return hashlib.sha256(repr(list(map(tuple, rows))).encode()).digest()
