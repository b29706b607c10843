"""The published format: its JSON Schemas, and the run folders that every later version must open."""

import hashlib
import json
import runpy
import shutil
from fractions import Fraction
from itertools import product

import pytest
from audit.forging import command

import epsfront
from support.data import FIXTURES, ROOT, written_front

RUNS, SCHEMAS = FIXTURES / "runs", ROOT / "docs" / "schemas"
STATUSES = {"v1-complete": "complete", "v1-partial": "partial", "v1-continuous": "approximate"}


def picnic_front():
    # Taste, twice the price, weight and room in the basket, as in picnic.lp.
    foods = [(7, 3, 3, 3), (9, 9, 1, 1), (4, 2, 4, 2), (11, 12, 2, 4), (6, 4, 8, 5)]
    baskets = [[f for f, x in zip(foods, xs, strict=True) if x] for xs in product((0, 1), repeat=5)]
    totals = [tuple(map(sum, zip(*basket, strict=True))) for basket in baskets if len(basket) >= 2]
    points = {(taste, Fraction(price, 2), weight) for taste, price, weight, room in totals if room <= 9}
    return sorted(
        p
        for p in points
        if not any(q != p and q[0] >= p[0] and q[1] <= p[1] and q[2] <= p[2] for q in points)
    )


def test_schemas_are_current():
    expected = runpy.run_path(str(SCHEMAS / "regenerate.py"))["schema_texts"]()
    published = {path.name: path.read_text(encoding="utf-8") for path in SCHEMAS.glob("*.json")}
    assert published == expected, "run: python docs/schemas/regenerate.py"


@pytest.mark.parametrize("name", STATUSES)
def test_version_1_opens_and_verifies(name):
    assert epsfront.open_run(RUNS / name).status == STATUSES[name]
    assert json.loads(command("status", RUNS / name, "--json").text)["status"] == STATUSES[name]
    assert command("verify", RUNS / name).text.startswith(f"holds: {STATUSES[name]}")
    assert "log ends" in command("show", RUNS / name, 1).text


@pytest.mark.parametrize("name", STATUSES)
def test_version_1_resumes_to_its_front(tmp_path, name):
    run = shutil.copytree(RUNS / name, tmp_path / name)
    assert epsfront.resume(run).status.final
    assert (run / "journal.jsonl").read_bytes().startswith((RUNS / name / "journal.jsonl").read_bytes())
    assert command("verify", run).code == 0
    if name == "v1-continuous":
        # With c tonnes on the clean line, cost is 27 + 1.5 c and waste is 13 - 1.1 c.
        closed, *opened = written_front(run)
        assert (closed, len(opened)) == ((20, 13), 4)
        assert all(
            float((cost - 27) / 15) == pytest.approx(float((13 - waste) / 11)) for cost, waste in opened
        )
    else:
        assert written_front(run) == picnic_front()


def test_hash_chain_is_as_documented():
    run = RUNS / "v1-complete"
    previous = hashlib.sha256((run / "run.json").read_bytes()).hexdigest()
    for line in (run / "journal.jsonl").read_bytes().splitlines():
        previous = hashlib.sha256(previous.encode() + b"{" + line[75:]).hexdigest()
        assert previous == json.loads(line)["hash"]
    assert previous == json.loads((run / "state.json").read_bytes())["head"]
