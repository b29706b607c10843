"""One model, as each vendor saves it."""

import pytest

from epsfront.adapters.readers.load import read_model
from support.data import FIXTURES

FOLDER = FIXTURES / "readers"
OBJECTIVES = [
    ({"x": 3, "y": 2, "z": 1}, 10, True),
    ({"x": 1, "y": 4, "z": 2}, -5, False),
    ({"y": 1, "z": -1}, 0, True),
]
FILES = ["cplex_multi.lp", "cplex_min.mps"]
FILES += [f"{vendor}_multi.{suffix}" for vendor in ("gurobi", "xpress", "copt") for suffix in ("lp", "mps")]


@pytest.mark.parametrize("name", FILES)
def test_multi_objective_files_are_read_as_their_writers_meant(meaning, name):
    model = read_model(FOLDER / name)
    assert meaning(model) == {
        "columns": {"x": (0, 1, True), "y": (0, None, True), "z": (-2, 3.5, False)},
        "rows": [(None, {"x": 2, "y": 3, "z": 1}, 9), (1, {"x": 1, "y": 1}, None)],
        "objectives": OBJECTIVES[:2] if name.startswith("copt") else OBJECTIVES,
    }
    assert "priorities" in model.notes[0]


def test_the_defect_of_a_maximising_cplex_mps_file_is_named():
    assert any(
        "only the first objective negated" in note for note in read_model(FOLDER / "cplex_max.mps").notes
    )


def test_the_formats_agree(meaning):
    lp, mps, mof = (meaning(read_model(FOLDER / f"plan.{suffix}")) for suffix in ("lp", "mps", "mof.json"))
    assert lp == mps
    terms, constant, _ = lp["objectives"][1]
    lp["objectives"][1] = ({name: -value for name, value in terms.items()}, -constant, True)
    assert lp == mof


@pytest.mark.parametrize(("row", "sides"), [("x + Rgr = 3", (1, 3)), ("x - Rgr = 1", (1, 3))])
def test_the_slack_of_a_range_is_folded_into_its_row(read, meaning, row, sides):
    found = meaning(read(f"min\n x\nst\n r: {row}\nbounds\n Rgr <= 2\nend"))
    assert found["rows"] == [(sides[0], {"x": 1}, sides[1])]
    assert list(found["columns"]) == ["x"]


def test_a_users_variable_named_like_a_helper_is_kept(read):
    model = read("min\n x + Constant + Rgr\nst\n r: x + Rgr = 3\nbounds\n Rgr <= 2\n Constant <= 1\nend")
    assert [column.name for column in model.columns] == ["x", "Constant", "Rgr"]
