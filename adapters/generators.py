"""The two test problems of Laumanns, Thiele and Zitzler, as .mop text."""

import random


def knapsack_text(items: int, objectives: int, seed: int) -> str:
    """One knapsack per objective. Weights and profits are 10 to 100; a capacity is half its weight sum."""
    generator = random.Random(seed)
    weights, profits = (
        [[generator.randint(10, 100) for _ in range(items)] for _ in range(objectives)] for _ in range(2)
    )
    return _binary_maximisation(
        f"knapsack_{items}_{objectives}_{seed}",
        {f"profit{k}": row for k, row in enumerate(profits, 1)},
        {f"weight{k}": row for k, row in enumerate(weights, 1)},
        {f"weight{k}": sum(row) // 2 for k, row in enumerate(weights, 1)},
    )


def bbv_text(bits: int) -> str:
    """A bit string's value, against the value of its complement read backwards."""
    forward = [2 ** (bits - i) for i in range(1, bits + 1)]
    backward = [-(2 ** (i - 1)) for i in range(1, bits + 1)]
    # The right-hand side of an objective is its negated constant.
    return _binary_maximisation(f"bbv_{bits}", {"f1": forward, "f2": backward}, {}, {"f2": sum(backward)})


def _binary_maximisation(
    name: str, objectives: dict[str, list[int]], limits: dict[str, list[int]], sides: dict[str, int]
) -> str:
    rows = objectives | limits
    columns = range(len(next(iter(objectives.values()))))
    lines = [
        f"NAME {name}",
        "OBJSENSE",
        "    MAX",
        "ROWS",
        *(f" {'N' if row in objectives else 'L'}  {row}" for row in rows),
        "COLUMNS",
        "    M1 'MARKER' 'INTORG'",
        *(f"    x{j + 1} {row} {values[j]}" for j in columns for row, values in rows.items()),
        "    M2 'MARKER' 'INTEND'",
        "RHS",
        *(f"    RHS {row} {side}" for row, side in sides.items()),
        "BOUNDS",
        *(f" BV BND x{j + 1}" for j in columns),
        "ENDATA",
    ]
    return "\n".join(lines) + "\n"
