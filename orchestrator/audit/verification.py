"""Checks a run's claim without a solver."""

from dataclasses import dataclass
from pathlib import Path

from epsfront.audit.claims import Claims, Solutions, check_boxes
from epsfront.audit.evidence import checked_files
from epsfront.audit.opening import OpenRun, examining, open_run, require
from epsfront.audit.outcomes import check_outcome
from epsfront.audit.proofs import Proofs
from epsfront.audit.records import Fact, about_record, read_records
from epsfront.audit.solutions import SolutionChecker
from epsfront.audit.summary import check_summary
from epsfront.audit.tables import Tables
from epsfront.schemas.state import State, Summary
from epsfront.store.files import DamageError, read_bytes, read_schema
from epsfront.store.folder import RunFolder
from epsfront.store.journal import Journal
from epsfront.store.results import read_state


@dataclass(frozen=True, slots=True)
class Audit:
    """A run whose claim follows from its record."""

    run: OpenRun
    journal: Journal
    state: State | None
    """None if the run has not got as far as claiming anything."""
    proofs: Proofs
    checker: SolutionChecker
    needed: list[int]
    """The records whose proofs the claim rests on."""


def verify_run(path: Path) -> Audit:
    """Raises DamageError, with the first flaw, unless the claim holds."""
    run = open_run(path)
    folder = run.folder
    folder.settings()
    # In the reverse of the order in which a live run writes, so that each file is backed by the next.
    status = read_schema(folder.status_file, Summary) if folder.status_file.exists() else None
    state = _state(folder)
    tables = Tables(run, _content(folder.front_file), _content(folder.solutions_file))
    journal, checker = Journal(folder), SolutionChecker(run.model, run.scales)
    facts, solutions = _check_records(run, journal, checker, tables)
    proofs = Proofs(facts, run.scales)
    if state is None and facts:
        # A run that was just starting has written its state by now.
        require(folder.state_file.exists(), f"{folder.state_file} is missing; resume writes it again")
        return verify_run(path)
    with examining(folder.state_file.name):
        if state is not None:
            check_summary(run, state, journal, facts)
            tables.check_present()
            if state.summary.status.final or state.summary.records == len(journal):
                tables.check_equal(state, journal)
        marked_proven = tables.check_rows(facts)
        check_boxes(proofs, solutions)
        needed: list[int] = []
        if state is not None:
            claims = Claims(state, proofs, solutions)
            claims.check(marked_proven)
            needed = sorted(claims.needed)
    _check_status(status, state)
    return Audit(run, journal, state, proofs, checker, needed)


def _check_records(
    run: OpenRun, journal: Journal, checker: SolutionChecker, tables: Tables
) -> tuple[list[Fact], Solutions]:
    facts = []
    solutions: Solutions = {}
    for record in read_records(run, journal):
        with about_record(record.number):
            checked_files(run, record)
            if record.point is not None and record.solution is not None:
                checker.check(record.solution, record.point)
                solutions.setdefault(record.point, record.number)
                tables.note(record.solution)
            if record.counterexample is not None:
                solutions.setdefault(checker.point_of(record.counterexample), record.number)
            check_outcome(run, record)
        facts.append(Fact.of(record))
    return facts, solutions


def _state(folder: RunFolder) -> State | None:
    if not folder.state_file.exists():
        return None
    if (state := read_state(folder)) is None:
        raise DamageError(f"{folder.state_file} is damaged; resume writes it again")
    return state


def _content(path: Path) -> bytes | None:
    return read_bytes(path) if path.exists() else None


def _check_status(status: Summary | None, state: State | None) -> None:
    """status.json may lag or lead while a run is under way, but never announces a result of its own."""
    if status is None:
        require(state is None or not state.summary.records, "status.json is missing; resume writes it again")
    elif status.status.final:
        require(state is not None and status == state.summary, "status.json disagrees with state.json")
