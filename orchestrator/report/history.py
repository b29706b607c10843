"""What the journal says of a run's course: its progress, its use of time and its subproblems."""

from collections import defaultdict
from typing import Any

import numpy as np

from epsfront.report.front import Front
from epsfront.report.hypervolume import MOST_OBJECTIVES, REFERENCE, hypervolume, is_exact
from epsfront.schemas.cell import Vector
from epsfront.schemas.record import Call, Record

MOST_SUBPROBLEMS = 20_000
CHECKPOINTS = 40
COSTLY_CHECKPOINTS = 10
NO_PROOF = "Ended without a proof"


def history_of(front: Front) -> dict[str, Any]:
    ids = {point.record: number for number, point in enumerate(front.points, 1)}
    scales = [(float(offset), float(unit)) for offset, unit in zip(front.offsets, front.units, strict=True)]
    found: list[tuple[float, Vector]] = []
    by_purpose: dict[str, list[float]] = defaultdict(list)
    by_profile: dict[str, list[float]] = defaultdict(list)
    seen: set[Vector] = set()
    rows = []
    # A live run's journal may have grown since its points were read.
    for record in front.journal.records(range(1, min(front.summary.records, len(front.journal)) + 1)):
        is_new = record.point is not None and record.point not in seen
        if record.point is not None:
            found.append((record.elapsed, record.point))
            seen.add(record.point)
        if not record.calls:
            # A solve that was stopped before it reported still counts in the run's total.
            by_purpose[NO_PROOF].append(0)
        for call in record.calls:
            by_purpose[_purpose(record, call, is_new)].append(call.seconds)
            by_profile[f"{call.solver}, {call.profile}"].append(call.seconds)
        if record.number > front.summary.records - MOST_SUBPROBLEMS:
            rows.append(_row(record, ids.get(record.number), scales))
    return {
        "progress": _progress(front, found),
        "purposes": _shares(by_purpose),
        "profiles": _shares(by_profile),
        "subproblems": rows,
    }


def _purpose(record: Record, call: Call, is_new: bool) -> str:
    if call.reason == "trial":
        return "Trying other settings"
    if not record.outcome.is_proof:
        return NO_PROOF
    if call.reason != "cell":
        return "Retries and repairs"
    if record.cell.stage != "first":
        return "Breaking ties" if record.cell.stage == "second" else "Finding ranges"
    return "Finding a new point" if is_new else "Ruling out a region"


def _shares(seconds: dict[str, list[float]]) -> list[dict[str, Any]]:
    ordered = sorted(seconds.items(), key=lambda item: -sum(item[1]))
    return [{"name": name, "solves": len(times), "seconds": round(sum(times), 4)} for name, times in ordered]


def _row(record: Record, point: int | None, scales: list[tuple[float, float]]) -> list[Any]:
    """A list, since there are thousands. subproblems.js names the places."""
    bounds = [
        None if y is None else float(f"{offset + unit * y:.15g}")
        for y, (offset, unit) in zip(record.cell.upper, scales, strict=True)
    ]
    seconds = round(sum(call.seconds for call in record.calls), 4)
    note = (record.message or record.doubt or "")[:200]
    return [record.number, record.cell.objective, bounds, record.outcome, point, record.solves, seconds, note]


def _progress(front: Front, found: list[tuple[float, Vector]]) -> dict[str, Any] | None:
    """The hypervolume of all that was known at some moments, as a share of the front's."""
    size = len(front.names)
    if len(front) < 2 or not found or size > MOST_OBJECTIVES:
        return None
    exact = is_exact(len(front), size)
    whole = hypervolume(front.shortfalls, exact)
    shortfalls = front.scaled(vector for _, vector in found)
    # Most of the volume comes early, so the moments are densest there.
    moments = CHECKPOINTS if size <= 3 or len(front) <= 500 else COSTLY_CHECKPOINTS
    counts = np.unique(np.geomspace(1, len(found), moments).round().astype(int))
    return {
        "seconds": [found[count - 1][0] for count in counts],
        "shares": [round(hypervolume(shortfalls[:count], exact) / whole, 6) for count in counts],
        "volume": whole,
        "reference": REFERENCE,
        "exact": exact,
    }
