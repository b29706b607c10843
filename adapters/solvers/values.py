"""Solutions as lines of 'name value', the layout that most solvers share."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from epsfront.adapters.solvers.base import Values


def column_index(name: str) -> int:
    if name[:1] != "x" or not name[1:].isdecimal():
        raise ValueError(f"{name!r} is not a column")
    return int(name[1:])


@lru_cache(maxsize=1)
def _indices(columns: int) -> dict[str, int]:
    return {f"x{index}": index for index in range(columns)}


def named_values(pairs: Iterable[Sequence[str]], columns: int, *, sparse: bool = False) -> Values:
    """Raises ValueError unless every column has a value; with `sparse`, those left out are zero."""
    indices, found = _indices(columns), [0.0 if sparse else np.nan] * columns
    for pair in pairs:
        try:
            found[indices[pair[0]]] = float(pair[1])
        except LookupError:
            raise ValueError(f"{' '.join(pair)!r} is not a column and its value") from None
    values = np.array(found)
    if not np.isfinite(values).all():
        raise ValueError(f"x{np.flatnonzero(~np.isfinite(values))[0]} has no value")
    return values


def ordered_values(lines: list[str], columns: int) -> Values:
    """From one line a column, in order. Several times faster than `named_values` on a wide model."""
    words = " ".join(lines).split()
    if len(words) != 2 * columns or words[::2] != list(_indices(columns)):
        raise ValueError("its lines are not one for each column")
    return np.array(words[1::2], dtype=float)


def value_lines(values: Values, *, sparse: bool = False, prefix: str = "") -> str:
    indices = np.flatnonzero(values) if sparse else np.arange(len(values))
    pairs = zip(indices.tolist(), values[indices].tolist(), strict=True)
    return "".join(f"{prefix}x{index} {value:.17g}\n" for index, value in pairs)


def whole_lines(text: str) -> list[str]:
    """Raises ValueError if the text stops in the middle of a line, and so perhaps of a number."""
    if not text.endswith("\n"):
        raise ValueError("it is cut short")
    return text.splitlines()
