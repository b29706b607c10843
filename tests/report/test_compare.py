import json

import numpy as np
import pytest

from epsfront.report.hypervolume import hypervolume
from support.needs import need_package


@pytest.fixture
def compare(cli, solved, tmp_path):
    need_package("moocore")

    def compare(name, text=None):
        file = tmp_path / "points.txt"
        file.write_text(
            text or (solved(name).path / "front.csv").read_text(encoding="utf-8"), encoding="utf-8"
        )
        return json.loads(cli("compare", solved(name), file, "--json").stdout)

    return compare


@pytest.mark.parametrize("name", ["plans", "continuous", "five", "one", "constant", "hostile", "partial"])
def test_a_front_is_perfect_against_itself(compare, name):
    result = compare(name)
    measures = [result[key] for key in ("share_found", "hypervolume_ratio", "epsilon_additive", "igd_plus")]
    assert measures == pytest.approx([1, 1, 0, 0], abs=1e-9)
    assert any("not complete" in note for note in result["notes"]) == (name in ("continuous", "partial"))
    assert result["beyond_front"] == result["dominated"] == 0


def test_the_indicators_match_their_definitions(compare):
    result = compare("plans", "cost;gain\n0;9\n0,0000000001;9\n1;8\n")
    assert (result["file_points"], result["found"], result["dominated"]) == (2, 1, 1)
    assert result["reference_point"] == pytest.approx([-1.7, 6.35])
    gains, costs = np.array([17, 12, 10, 9, 7, 2, 0]), np.array([5.5, 4.5, 3.5, 0, -1, -2, -3])
    whole = ((gains - [*gains[1:], -1.7]) * (6.35 - costs)).sum()
    assert result["hypervolume_ratio"] == pytest.approx((9 + 1.7) * 6.35 / whole)
    worse = np.array([(gains - 9) / 17, (0 - costs) / 8.5])
    assert result["epsilon_additive"] == pytest.approx(worse.max())
    assert result["igd_plus"] == pytest.approx(np.linalg.norm(worse.clip(0), axis=0).mean())


def test_points_that_beat_the_front_are_called_out(cli, solved, tmp_path):
    need_package("moocore")
    (tmp_path / "points.txt").write_text("10 0\n7 -1\n")
    text = cli("compare", solved("plans"), tmp_path / "points.txt").stdout
    assert "1 on the front, 0 dominated, 1 beyond it" in text
    assert "beats 2 of the front's points" in text
    assert "reference point    gain -1.7, cost 6.35" in text


def test_negated_objectives_get_a_hint(compare):
    result = compare("three", "-100 -100 -100\n")
    assert result["hypervolume_ratio"] == 0
    assert sum("negated" in note for note in result["notes"]) == 3


def test_a_run_with_no_point_is_refused(refusal, solved, tmp_path):
    need_package("moocore")
    (tmp_path / "points.txt").write_text("1 " * len(solved("infeasible").names))
    assert "no point to compare" in refusal("compare", solved("infeasible"), tmp_path / "points.txt")


def test_the_estimated_hypervolume_is_near_the_exact_one():
    need_package("moocore")
    points = np.random.default_rng(1).dirichlet(np.ones(6), 60)
    assert hypervolume(points, exact=False) == pytest.approx(hypervolume(points, exact=True), rel=0.01)
