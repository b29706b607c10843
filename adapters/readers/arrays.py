"""A model from matrices, with the arguments of scipy's linprog and milp."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epsfront.adapters.readers.conventions import add_switches, add_term
from epsfront.adapters.readers.mistakes import Mistake, quoted
from epsfront.adapters.readers.numbers import Numbers, as_lower, as_upper, is_infinite
from epsfront.schemas.errors import InputError
from epsfront.schemas.model import Column, Model, Objective, Row, Terms
from epsfront.schemas.numbers import Exact, exact_from_float, simplest


def model_from_arrays(
    objectives: Any,
    *,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    integrality: Any = None,
    maximize: bool | Sequence[bool] = False,
    objective_names: Sequence[str] | None = None,
    variable_names: Sequence[str] | None = None,
) -> Model:
    """Optimise each row of `objectives @ x` subject to `A_ub @ x <= b_ub` and `A_eq @ x == b_eq`.

    Matrices are nested lists, numpy arrays or scipy.sparse. A float counts as the decimal it prints as.
    `bounds` is one (lower, upper) pair, a pair per variable or a scipy `Bounds`; None is no bound.
    `integrality` is 0 (continuous), 1 (integer), 2 (semi-continuous) or 3 (semi-integer), for all
    variables or for each. `maximize` is for all objectives or for each.
    """
    model = Model(name="arrays")
    try:
        goals, width = _matrix(objectives, "objectives")
        if len(goals) < 2 or not width:
            raise Mistake(
                "objectives needs a row for each of two or more objectives, and a column per variable"
            )
        senses = _each(maximize, len(goals), "maximize")
        if any(sense not in (True, False) for sense in senses):
            raise Mistake("maximize takes True or False, for all objectives or for each")
        labels = _names(objective_names, [f"obj{n + 1}" for n in range(len(goals))], "objective_names")
        for label, terms, sense in zip(labels, goals, senses, strict=True):
            model.objectives.append(Objective(label, terms, maximize=bool(sense)))
        kinds = _each(0 if integrality is None else integrality, width, "integrality")
        if any(kind not in (0, 1, 2, 3) for kind in kinds):
            raise Mistake(
                "integrality takes 0 (continuous), 1 (integer), 2 (semi-continuous) or 3 (semi-integer)"
            )
        names = _names(variable_names, [f"x{n}" for n in range(width)], "variable_names")
        for name, (lower, upper), kind in zip(names, _bounds(bounds, width), kinds, strict=True):
            model.columns.append(Column(name, lower, upper, integer=kind in (1, 3)))
        model.rows = _rows(A_ub, b_ub, width, "ub") + _rows(A_eq, b_eq, width, "eq")
        add_switches(model, {index: None for index, kind in enumerate(kinds) if kind in (2, 3)})
    except Mistake as mistake:
        raise InputError(str(mistake)) from None
    return model


def _array(values: Any, what: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise Mistake(f"{what} has masked entries; fill them in")
    try:
        # Lists stay as Python objects, or numpy would round a large int that stands beside a float.
        array = np.asarray(values, dtype=None if hasattr(values, "__array__") else object)
    except ValueError:
        raise Mistake(f"{what} is ragged; give every row the same length") from None
    if array.dtype.kind == "f" and array.dtype.itemsize != 8:
        return array.astype(str).astype(float)
    if array.dtype == object and any(isinstance(item, list | tuple | np.ndarray) for item in array.flat):
        raise Mistake(f"{what} is ragged; give every row the same length")
    return array


def _exact(value: object, what: str) -> Exact:
    """An infinity becomes 1e20, which counts as infinite."""
    if isinstance(value, np.floating):
        value = float(str(value))
    if isinstance(value, float) and not math.isnan(value):
        return exact_from_float(max(-1e20, min(value, 1e20)))
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    if isinstance(value, Fraction):
        return simplest(value)
    if isinstance(value, Decimal) and not value.is_nan():
        return Numbers().extended(str(value))
    raise Mistake(f"{what} holds {quoted(value)}, which is not a real number")


def _matrix(values: Any, what: str) -> tuple[list[Terms], int]:
    sparse = hasattr(values, "tocoo")
    matrix: Any = values.tocoo() if sparse else _array(values, what)
    if len(matrix.shape) != 2:
        raise Mistake(f"{what} should have two dimensions, but its shape is {matrix.shape}")
    if sparse:
        rows, columns, entries = matrix.row, matrix.col, _array(matrix.data, what)
    elif matrix.dtype.kind in "biufO":
        rows, columns = np.nonzero(matrix != 0)
        entries = matrix[rows, columns]
    else:
        raise Mistake(f"{what} should hold real numbers, not {matrix.dtype}")
    result: list[Terms] = [{} for _ in range(matrix.shape[0])]
    for row, column, entry in zip(rows.tolist(), columns.tolist(), entries.tolist(), strict=True):
        place = f"{what}[{row}, {column}]"
        value = _exact(entry, place)
        if is_infinite(value):
            raise Mistake(f"{place} is infinite to solvers; rescale it to below 1e20")
        add_term(result[row], column, value)
    return result, matrix.shape[1]


def _each(values: Any, count: int, what: str) -> list[Any]:
    array = _array(values, what)
    if array.ndim == 0:
        return [array.item()] * count
    if array.size != count or array.squeeze().ndim > 1:
        raise Mistake(f"{what} should have {count} entries, but its shape is {array.shape}")
    return list(array.ravel().tolist())


def _names(given: Sequence[str] | None, default: list[str], what: str) -> list[str]:
    if given is None:
        return default
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not all(isinstance(name, str) and name.strip() for name in names) or not (
        len(names) == len(set(names)) == len(default)
    ):
        raise Mistake(f"{what} should be {len(default)} different, non-empty strings")
    return [str(name) for name in names]


def _bounds(bounds: Any, width: int) -> list[tuple[Exact | None, Exact | None]]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = (np.squeeze(side) for side in (bounds.lb, bounds.ub))
    else:
        pairs = _array((0, None) if bounds is None else bounds, "bounds")
        if pairs.shape not in ((2,), (1, 2), (width, 2)):
            raise Mistake(
                f"bounds should be one (lower, upper) pair or {width} of them, not shape {pairs.shape}"
            )
        lower, upper = (np.squeeze(pairs[..., side]) for side in (0, 1))
    return [
        (
            None if low is None else as_lower(_exact(low, "bounds")),
            None if high is None else as_upper(_exact(high, "bounds")),
        )
        for low, high in zip(_each(lower, width, "bounds"), _each(upper, width, "bounds"), strict=True)
    ]


def _rows(matrix: Any, sides: Any, width: int, kind: str) -> list[Row]:
    if (matrix is None) != (sides is None):
        raise Mistake(f"A_{kind} and b_{kind} go together; give both or neither")
    if matrix is None or (isinstance(matrix, list | tuple) and not matrix and not np.size(sides)):
        return []
    all_terms, columns = _matrix(matrix, f"A_{kind}")
    if columns != width:
        raise Mistake(
            f"A_{kind} has {columns} columns and objectives has {width}; both need one per variable"
        )
    values = [_exact(side, f"b_{kind}") for side in _each(sides, len(all_terms), f"b_{kind}")]
    return [
        Row(f"{kind}{number}", terms, as_lower(value) if kind == "eq" else None, as_upper(value))
        for number, (terms, value) in enumerate(zip(all_terms, values, strict=True))
    ]
