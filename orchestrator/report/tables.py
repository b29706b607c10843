"""A front's points as CSV and as JSON."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from epsfront.adapters.tables import csv_bytes
from epsfront.report.front import Front


def points_csv(front: Front, indices: Sequence[int], with_variables: bool) -> bytes:
    """A row per point. A variable gets a column if it is nonzero in one of them."""
    solutions = list(front.solutions(indices)) if with_variables else [{} for _ in indices]
    used = sorted({j for solution in solutions for j in solution})

    def rows() -> Iterator[list[object]]:
        for index, solution in zip(indices, solutions, strict=True):
            point = front.points[index]
            values = (repr(solution.get(j, 0)).removesuffix(".0") for j in used)
            yield [index + 1, *point.values, "proven" if point.proven else "candidate", *values]

    header = _distinct(
        ["point", *front.names, "proof", *(front.variables[j] for j in used)], len(front.names)
    )
    return csv_bytes(header, rows())


def points_json(front: Front, indices: Sequence[int], with_variables: bool) -> bytes:
    points: list[dict[str, Any]] = [
        {
            "point": index + 1,
            "values": dict(zip(front.names, map(_number, front.points[index].values), strict=True)),
            "proven": front.points[index].proven,
        }
        for index in indices
    ]
    if with_variables:
        for point, solution in zip(points, front.solutions(indices), strict=True):
            point["variables"] = {front.variables[j]: value for j, value in sorted(solution.items())}
    content = {
        "status": front.summary.status,
        "message": front.summary.message,
        "objectives": [{"name": objective.name, "sense": objective.sense} for objective in front.objectives],
        "points": points,
    }
    return json.dumps(content, indent=1).encode() + b"\n"


def _number(text: str) -> int | float:
    return int(text) if text.lstrip("-").isdigit() else float(text)


def _distinct(header: list[str], objectives: int) -> list[str]:
    """An objective is often a variable too. Objectives keep their names; a repeat gets underscores."""
    taken = set(header[1 : objectives + 1])
    for place in (0, *range(objectives + 1, len(header))):
        while header[place] in taken:
            header[place] += "_"
        taken.add(header[place])
    return header
