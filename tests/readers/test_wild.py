"""Public model files, as their authors saved them, give their published fronts."""

import os

import pytest

import epsfront
from epsfront.adapters.readers.load import read_model
from support.data import reference_front, shared

FILES = [
    "aira_2AP05.lp",
    "aira_2KP50.lp",
    "aira_3KP10.lp",
    "aira_4AP05.lp",
    "aira_moip_2_30_1_knapsack.mop",
    "dpa_AP_p-3_n-10_ins-1.lp",
    "dpa_KP_p-5_n-10_ins-1.lp",
    "moa_2KP50-11.mof.json",
    "moa_2KP50-92.mof.json",
    "moiptimiser_3KP10.lp",
    "moiptimiser_ozlen_2014_paper_as_max.lp",
    "moiptimiser_tamby_vanderpooten_2020.lp",
]


@pytest.mark.parametrize("name", FILES)
def test_published_front(tmp_path, name):
    """A limit keeps a large front to its first few points, unless EPSFRONT_WHOLE_FRONTS is set."""
    path = shared(f"wild/{name}")
    front, limits = reference_front(path), []
    if len(front) > 10 and not os.environ.get("EPSFRONT_WHOLE_FRONTS"):
        first = read_model(path).objectives[0]
        sign, relation = (-1, ">=") if first.maximize else (1, "<=")
        worst = sorted(sign * point[0] for point in front)[5]
        front = [point for point in front if sign * point[0] <= worst]
        limits = [f"{first.name} {relation} {sign * worst}"]
    result = epsfront.solve(epsfront.Problem(model=path, limits=limits), out=tmp_path / "run", workers=1)
    assert result.status == "complete"
    assert sorted(map(tuple, result.points.tolist())) == front
