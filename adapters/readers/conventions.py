"""What the file formats share once they are parsed."""

import re
from collections.abc import Container, Iterable, Mapping

from epsfront.adapters.readers.mistakes import Mistake, quoted, some_of
from epsfront.schemas.model import Column, Model, Row, Terms
from epsfront.schemas.numbers import Exact, simplest

PRIORITIES_NOTE = (
    "The file's priorities, weights and tolerances do not change the front and are ignored, "
    "except that a negative weight turns an objective's sense."
)

_CONSTANT_COLUMN = re.compile(r"Constant[0-9]*|ONE_VAR_CONSTANT")


def is_maximize(word: str) -> bool:
    if not re.fullmatch(r"(max|min)(imi[sz]e|imum)?", word.lower()):
        raise Mistake(f"expected the sense MIN or MAX, found {quoted(word)}")
    return word.lower().startswith("max")


def unused_name(wanted: str, taken: Container[str]) -> str:
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted}_{number}"
    return name


def add_term(terms: Terms, column: int, value: Exact) -> None:
    if total := simplest(terms.get(column, 0) + value):
        terms[column] = total
    else:
        terms.pop(column, None)


def drop_zeros(all_terms: Iterable[Terms]) -> None:
    for terms in all_terms:
        if not all(terms.values()):
            for column in [column for column, value in terms.items() if not value]:
                del terms[column]


def make_binary(column: Column) -> None:
    column.integer = True
    column.lower = 0 if column.lower is None else max(column.lower, 0)
    column.upper = 1 if column.upper is None else min(column.upper, 1)


def add_switches(model: Model, semicontinuous: Mapping[int, int | None]) -> None:
    """Restates "zero or within its bounds" with one binary each. The mapping is from column to line."""
    if not semicontinuous:
        return
    taken = {column.name for column in model.columns} | {row.name for row in model.rows}
    for index, line in semicontinuous.items():
        column = model.columns[index]
        lower, upper = column.lower, column.upper
        if (lower is None or lower <= 0) and (upper is None or upper >= 0):
            continue
        if lower is None or upper is None:
            raise Mistake(f"the semi-continuous variable {quoted(column.name)} needs finite bounds", line)
        on, least, most = (unused_name(f"{column.name}_{part}", taken) for part in ("on", "least", "most"))
        taken.update((on, least, most))
        switch = len(model.columns)
        model.columns.append(Column(on, 0, 1, integer=True))
        model.rows.append(Row(least, {index: 1, switch: -lower}, lower=0))
        model.rows.append(Row(most, {index: 1, switch: -upper}, upper=0))
        drop_zeros(row.terms for row in model.rows[-2:])
        column.lower, column.upper = min(lower, 0), max(upper, 0)
    names = [model.columns[index].name for index in semicontinuous]
    model.notes.append(
        f"Semi-continuous variables ({some_of(names)}) are switched by an added binary, NAME_on, "
        "where their bounds exclude zero."
    )


def fold_constant_columns(model: Model) -> None:
    """Gurobi and Pyomo write a constant as a column fixed at 1, which is no variable of the user's."""
    folded = {
        index
        for index, column in enumerate(model.columns)
        if column.lower == 1 and column.upper == 1 and _CONSTANT_COLUMN.fullmatch(column.name)
    }
    for row in model.rows if folded else ():
        folded = folded.difference(row.terms)
    if not folded or len(folded) == len(model.columns):
        return
    kept = [index for index in range(len(model.columns)) if index not in folded]
    moved = {old: new for new, old in enumerate(kept)}
    model.columns = [model.columns[index] for index in kept]
    for objective in model.objectives:
        objective.constant = simplest(objective.constant + sum(objective.terms.get(i, 0) for i in folded))
        objective.terms = {moved[i]: value for i, value in objective.terms.items() if i in moved}
    for row in model.rows:
        row.terms = {moved[i]: value for i, value in row.terms.items()}
