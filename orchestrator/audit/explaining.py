"""Explains a run's subproblems and points in the user's own senses and units."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from epsfront.adapters.solvers.base import LOG_FILE
from epsfront.audit.evidence import checked_files
from epsfront.audit.geometry import with_value
from epsfront.audit.opening import OpenRun
from epsfront.audit.proofs import Proofs, as_top
from epsfront.audit.records import Fact, about_record, read_records
from epsfront.audit.tables import front_rows
from epsfront.audit.wording import bounds_text, cell_text, counted, numbers_text, point_text, printable
from epsfront.schemas.errors import InputError, StorageError
from epsfront.schemas.record import Call, Outcome, Record
from epsfront.store.evidence import extract
from epsfront.store.files import DamageError, read_bytes
from epsfront.store.journal import Journal

LOG_LINES = 8
LINE_WIDTH = 200
SHOWN_BOUNDS = 6
IMPORTABLE = (".py", ".pyc", ".so")


class Explainer:
    def __init__(self, run: OpenRun) -> None:
        self._run, self._scales, self._journal = run, run.scales, Journal(run.folder)
        # Before the journal, so that a live run has recorded every row.
        self._front = read_bytes(run.folder.front_file) if run.folder.front_file.exists() else None
        self._facts = [Fact.of(record) for record in read_records(run, self._journal)]
        self._proofs = Proofs(self._facts, run.scales)

    def listing(self) -> Iterator[str]:
        if not self._facts:
            yield "The run has no subproblem yet."
        for fact in self._facts:
            found = f"  ->  {point_text(self._scales, fact.point)}" if fact.point else ""
            number = str(fact.number).rjust(len(str(len(self._facts))))
            yield f"{number}  {fact.outcome:<11} {cell_text(self._scales, fact.cell)}{found}"

    def subproblem(self, number: int) -> Iterator[str]:
        record = self._record(number)
        yield f"subproblem {number}: {cell_text(self._scales, record.cell)}"
        yield from _labelled(
            outcome=f"{record.outcome}{f': {record.message}' if record.message else ''}",
            solution=record.point and point_text(self._scales, record.point),
            gap=record.gap and str(record.gap),
            proves=self._proves(self._facts[number - 1]),
            doubt=record.doubt,
            refutes=record.refutes and f"subproblem {record.refutes}, by a checked solution",
            host=record.host,
        )
        try:
            files = self._files(record)
        except DamageError as error:
            files = {}
            yield from _labelled(damage=str(error))
        for index, call in enumerate(record.calls, 1):
            yield f"call {index} ({call.reason}): {call.solver} {call.version}, {call.seconds:g} s"
            yield from self._call(call)
            log = files.get(f"{index}/{LOG_FILE}", b"").decode(errors="replace").strip().splitlines()
            for place, line in enumerate(log[-LOG_LINES:]):
                yield f"  {'' if place else 'log ends':<10}{line.expandtabs()[:LINE_WIDTH]}".rstrip()

    def extract(self, number: int, target: Path) -> Iterator[str]:
        record = self._record(number)
        if not record.calls:
            raise InputError(f"subproblem {number} has no recorded call, so there is nothing to extract")
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError(f"{target} is not an empty folder; choose another for --extract")
        files = self._files(record)
        # A harmless-looking `python -m` would import such a file from the folder that it starts in.
        if code := [name for name in files if name.lower().endswith(IMPORTABLE)]:
            raise InputError(f"subproblem {number} holds program code, {code[0]}, so it is not extracted")
        try:
            extract(target, record, files, self._run.formulation)
        except StorageError as error:
            cause = getattr(error.__cause__, "strerror", error)
            raise InputError(f"cannot extract to {target}: {cause}") from error
        yield f"Extracted to {target}. The commands come from the run folder, so read them first:"
        for index, call in enumerate(record.calls, 1):
            # An absolute path cannot be taken for an option of cd.
            yield f"  (cd {_quoted([str(target.absolute() / str(index))])} && {_quoted(call.command)})"

    def point(self, index: int) -> Iterator[str]:
        rows = [] if self._front is None else front_rows(self._run, self._front, self._facts)
        if not 1 <= index <= len(rows):
            raise InputError(f"there is no point {index}; front.csv has {counted(len(rows), 'point')}")
        number, marked_proven = rows[index - 1]
        point = self._facts[number - 1].point or ()
        others = [fact.number for fact in self._facts if fact.point == point and fact.number != number]
        also = f"; also {numbers_text(others)}" if others else ""
        yield f"point {index}: {point_text(self._scales, point)}"
        yield from _labelled(found=f"by subproblem {number}, which holds its solution{also}")
        proving = self._proofs.nondominance([number]).get(number)
        if proving is None:
            mark = "front.csv says so, but " if marked_proven else "not yet: "
            yield from _labelled(proven=f"{mark}the proofs leave room for a solution that dominates it")
            return
        yield from _labelled(proven=f"nondominated by subproblem {numbers_text(proving)}")
        for each in proving:
            yield f"    {each}: {self._proves(self._facts[each - 1])}"

    def _record(self, number: int) -> Record:
        if not 1 <= number <= len(self._facts):
            count = counted(len(self._facts), "subproblem")
            raise InputError(f"there is no subproblem {number}; the run has {count}")
        return self._journal.record(number)

    def _files(self, record: Record) -> dict[str, bytes]:
        with about_record(record.number):
            return checked_files(self._run, record)

    def _proves(self, fact: Fact) -> str:
        if fact.number in self._proofs.withdrawn:
            return f"nothing: {fact.solver} was refuted, so its proofs are withdrawn"
        if fact.number not in self._proofs.standing or fact.gap == "any":
            return "nothing"
        if fact.outcome is Outcome.UNBOUNDED:
            return "its objective improves without limit"
        if fact.cell.stage == "second" and fact.point:
            return "its point is best only within the gap" if fact.gap else "no solution dominates its point"
        top, k = self._proofs.boxes.get(fact.number, as_top(fact.cell.upper)), fact.cell.objective
        if fact.point and k is not None and not fact.gap:
            return f"no solution has {bounds_text(self._scales, with_value(top, k, fact.point[k]), strict=k)}"
        bounds = bounds_text(self._scales, top)
        return f"no solution has {bounds}" if bounds else "the model has no solution"

    def _call(self, call: Call) -> Iterator[str]:
        names, columns = self._run.formulation.names, list(call.variant.columns.items())
        bounds = [
            f"{names[j]} in [{'-inf' if low is None else low}, {'inf' if high is None else high}]"
            for j, (low, high) in columns[:SHOWN_BOUNDS]
        ]
        more = f" and {len(columns) - SHOWN_BOUNDS} more" if len(columns) > SHOWN_BOUNDS else ""
        return _labelled(
            status=f"{call.status} (the solver said: {call.raw_status})",
            rejected=call.rejected,
            asks=not any(call.variant.weights) and "only whether there is a solution",
            bounds=", ".join(bounds) + more,
            start=call.start and point_text(self._scales, call.start),
            cutoff=call.cutoff is not None and f"{call.cutoff}, in the units of the MPS file",
            limit=call.time_limit and f"{call.time_limit:g} s",
            command=_quoted(call.command),
            profile=call.profile,
            options=" ".join(f"{name}={value}" for name, value in call.options.items()),
            files=", ".join(call.files),
        )


def _labelled(**texts: object) -> Iterator[str]:
    return (f"  {label:<10}{text}" for label, text in texts.items() if text)


def _quoted(words: list[str]) -> str:
    return shlex.join(map(printable, words))
