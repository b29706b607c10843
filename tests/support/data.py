"""Where test data lives, and how reference fronts are read."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A path in the third-party data beside the checkout; skips the test where that is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"third-party data is absent: shared/{relative}")
    return path


def reference_front(model_path):
    stem = model_path.name.split(".")[0]
    lines = model_path.with_name(f"{stem}.front").read_text().splitlines()
    return sorted(tuple(map(Fraction, line.split())) for line in lines if line.strip())


def written_front(run_folder):
    with (run_folder / "front.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    # The point's id comes first; its status and record come last.
    return sorted(tuple(map(Fraction, row[1 : len(header) - 2])) for row in rows)
