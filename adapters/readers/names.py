"""What the names and linear expressions that a user types mean in a model."""

import re
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from epsfront.adapters.readers.conventions import add_term
from epsfront.adapters.readers.mistakes import Mistake, quoted, some_of, suggestion
from epsfront.adapters.readers.numbers import UNSIGNED, Numbers
from epsfront.schemas.model import Model, Objective, Row, Terms
from epsfront.schemas.numbers import Exact, simplest

_DECORATED = re.compile(r"[cr]_[elu]_(.+)_|(?:_(?=[eE0-9.]))?(.+)#[0-9]+")
_SIGNS = re.compile(r"[\s+-]*")
_NUMBER = re.compile(rf"({UNSIGNED})\s*(\*\s*)?")
_FACTOR = re.compile(rf"\s*([*/])\s*({UNSIGNED})")
_BOUNDARY = re.compile(r"[\s+*/-]|\Z")


@dataclass
class Expression:
    terms: Terms = field(default_factory=dict)
    constant: Exact = 0
    rows: list[Row] = field(default_factory=list)
    """The rows whose left-hand sides it uses."""
    objectives: list[Objective] = field(default_factory=list)


class Names:
    """A name is looked up among the objectives, then the variables, then the rows."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.objectives = {objective.name: objective for objective in model.objectives}
        self.columns = {column.name: index for index, column in enumerate(model.columns)}
        self.rows: dict[str, list[Row]] = {}
        for row in model.rows:
            self.rows.setdefault(row.name, []).append(row)
        plain_rows: dict[str, list[Row]] = {}
        for row in model.rows:
            for name in _undecorated(row.name):
                plain_rows.setdefault(name, []).append(row)
        plain_columns = [(name, index) for full, index in self.columns.items() for name in _undecorated(full)]
        counts = Counter(name for name, _ in plain_columns)
        self.columns |= {name: i for name, i in plain_columns if counts[name] == 1 and name not in self}
        self.rows = plain_rows | self.rows
        self.longest = max(map(len, [*self.objectives, *self.columns, *self.rows]), default=0)
        self.notes: dict[str, None] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.objectives or name in self.columns or name in self.rows

    def expression(self, text: str) -> Expression:
        total, numbers = Expression(), Numbers()
        text = text.strip()
        position = 0
        while True:
            factor: Exact = 1
            name = self.name_at(text, 0) if position == 0 else None
            if name is None:
                signs = _SIGNS.match(text, position)
                assert signs is not None
                if position and not signs[0].strip():
                    raise Mistake(
                        f"expected + or - before {quoted(text[position:].strip())}; it must be linear"
                    )
                position, factor = signs.end(), (-1) ** signs[0].count("-")
                start, name = position, self.name_at(text, position)
            if name is None and (number := _NUMBER.match(text, position)):
                factor *= numbers[number[1]]
                name = self.name_at(text, number.end())
                start = number.end()
                if name is None and (number[2] or text[start : start + 1] not in ("", "+", "-", "/")):
                    raise self.unknown(text[start:])
                position = start if name else number.end(1)
            elif name is None:
                raise self.unknown(text[start:])
            position += len(name or "")
            while scale := _FACTOR.match(text, position):
                factor, position = _scaled(factor, scale[1], numbers[scale[2]]), scale.end()
            self.add(total, name, factor)
            if position == len(text):
                return total

    def name_at(self, text: str, start: int) -> str | None:
        """The longest name that starts here, since names may hold spaces and signs."""
        for end in range(min(len(text), start + self.longest), start, -1):
            if _BOUNDARY.match(text, end) and text[start:end] in self:
                return text[start:end]
        return None

    def add(self, total: Expression, name: str | None, factor: Exact) -> None:
        terms: Terms = {}
        constant: Exact = 0
        if name is None:
            constant = 1
        elif name in self.objectives:
            terms, constant = self.objectives[name].terms, self.objectives[name].constant
            total.objectives.append(self.objectives[name])
            if name in self.columns and terms != {self.columns[name]: 1}:
                self.notes[f"{quoted(name)} is taken to be the objective, not the variable of that name."] = (
                    None
                )
        elif name in self.columns:
            terms = {self.columns[name]: 1}
            if name in self.rows:
                self.notes[f"{quoted(name)} is taken to be the variable, not the row of that name."] = None
        else:
            terms = self.rows[name][0].terms
            if any(row.terms != terms for row in self.rows[name]):
                raise Mistake(f"several rows are named {quoted(name)}; rename them in the model")
            total.rows += self.rows[name]
        for column, value in terms.items():
            add_term(total.terms, column, factor * value)
        total.constant = simplest(total.constant + factor * constant)

    def unknown(self, rest: str) -> Mistake:
        if not rest:
            return Mistake("the expression ends where a name should follow")
        word = re.split(r"\s|(?<=.)[+*]", rest)[0]
        hint = (
            suggestion(word, [*self.objectives, *self.rows, *self.columns]) or f"; {candidates(self.model)}"
        )
        return Mistake(f"the model has no objective, row or variable {quoted(word)}{hint}")


def _undecorated(name: str) -> list[str]:
    """Pyomo saves the constraint "emissions" as "c_u_emissions_", and CPLEX as "_emissions#3"."""
    match = _DECORATED.fullmatch(name)
    return [match[1] or match[2]] if match else []


def _scaled(factor: Exact, operator: str, value: Exact) -> Exact:
    if operator == "*":
        return factor * value
    if not value:
        raise Mistake("it divides by zero")
    return factor / Fraction(value)


def candidates(model: Model) -> str:
    """Names to choose from. Those with no index come first, as totals rarely have one."""
    groups = {
        "objectives": [objective.name for objective in model.objectives],
        "rows": sorted((row.name for row in model.rows), key=_is_indexed),
        "variables": sorted((column.name for column in model.columns), key=_is_indexed),
    }
    return "it has " + "; ".join(f"{kind} {some_of(names, 8)}" for kind, names in groups.items() if names)


def _is_indexed(name: str) -> bool:
    return re.search(r"[(\[]|[0-9]_?$", name) is not None
