"""The BOUNDS section of an MPS file, and the defaults on which solvers differ."""

from epsfront.adapters.readers.conventions import add_switches
from epsfront.adapters.readers.mistakes import Mistake, quoted, some_of, suggestion
from epsfront.adapters.readers.numbers import Numbers, as_lower, as_upper
from epsfront.schemas.model import Model
from epsfront.schemas.numbers import Exact
from epsfront.schemas.problem import ReadingOptions

_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI", "SC", "SI")
_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")


class BoundsReader:
    def __init__(self, model: Model, columns: dict[str, int], numbers: Numbers) -> None:
        self.model = model
        self.columns = columns
        self.numbers = numbers
        self.lower: dict[int, Exact | None] = {}
        self.upper: dict[int, Exact | None] = {}
        self.semicontinuous: dict[int, int] = {}
        self.replaced: dict[str, None] = {}

    def read(self, fields: list[str], line: int) -> str | None:
        """Takes one line and returns its set name, which is optional."""
        kind, *rest = fields
        kind = kind.upper()
        if kind not in _WITH_VALUE + _WITHOUT_VALUE:
            raise Mistake(f"{quoted(kind)} is no bound type; use {', '.join(_WITH_VALUE + _WITHOUT_VALUE)}")
        if kind in _WITH_VALUE and len(rest) == 1:
            raise Mistake(f"the bound {kind} needs a column and a number")
        if kind in _WITH_VALUE:
            named_set = len(rest) == 3
        else:
            named_set = len(rest) == 3 or (
                len(rest) == 2 and (rest[1] in self.columns or rest[0] not in self.columns)
            )
        value = self.numbers.extended(rest[-1]) if kind in _WITH_VALUE else 0
        index = self.column(rest[named_set])
        if kind in ("LO", "LI", "FX", "BV", "MI", "FR"):
            self.set(self.lower, index, None if kind in ("MI", "FR") else as_lower(value))
        if kind in ("UP", "UI", "FX", "SC", "SI", "BV", "PL", "FR"):
            self.set(
                self.upper, index, None if kind in ("PL", "FR") else as_upper(1 if kind == "BV" else value)
            )
        if kind in ("LI", "UI", "BV", "SI"):
            self.model.columns[index].integer = True
        if kind in ("SC", "SI"):
            self.semicontinuous[index] = line
        return rest[0] if named_set else None

    def column(self, name: str) -> int:
        if name not in self.columns:
            raise Mistake(
                f"the column {quoted(name)} is not declared in COLUMNS{suggestion(name, self.columns)}"
            )
        return self.columns[name]

    def set(self, side: dict[int, Exact | None], index: int, value: Exact | None) -> None:
        if side.get(index) not in (None, value):
            self.replaced[self.model.columns[index].name] = None
        side[index] = value

    def finish(self, options: ReadingOptions) -> None:
        unbounded_integers, negative = [], []
        for index, column in enumerate(self.model.columns):
            column.lower, column.upper = self.lower.get(index, 0), self.upper.get(index)
            if index in self.lower:
                continue
            if column.integer and index not in self.upper:
                unbounded_integers.append(column.name)
                column.upper = None if options.integers == "general" else 1
            elif column.upper is not None and column.upper < 0:
                negative.append(column.name)
                column.lower = None
        notes = self.model.notes
        if unbounded_integers and options.integers is None:
            notes.append(
                f"Integer columns with no bounds ({some_of(unbounded_integers)}) are read as binary, as in "
                "most solvers; --integers general leaves them unbounded above, as in lp_solve."
            )
        if negative:
            notes.append(
                f"A negative upper bound with no lower bound ({some_of(negative)}) makes the lower bound "
                "-infinity, as in CPLEX, Gurobi and CBC; SCIP and HiGHS keep 0."
            )
        if self.replaced:
            notes.append(f"Where a bound is given twice ({some_of(self.replaced)}), the later one is used.")
        add_switches(self.model, self.semicontinuous)
