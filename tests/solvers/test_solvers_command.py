import re

import pytest
from click.testing import CliRunner

from epsfront.cli.solvers import solvers
from epsfront.schemas.errors import InputError
from support.solvers import SOLVERS, STAND_INS, solver_settings, write_program


def invoke(*arguments):
    return CliRunner().invoke(solvers, list(map(str, arguments)), catch_exceptions=False)


def test_the_list_has_versions_and_remedies(monkeypatch):
    monkeypatch.setenv("PATH", "")
    output = invoke().output
    assert re.search(r"^pyscipopt +\d.*SCIP", output, re.MULTILINE)
    assert re.search(r"^cbc +- .*apt install", output, re.MULTILINE)


@pytest.mark.parametrize("name", SOLVERS + STAND_INS)
def test_every_solver_passes_the_self_test(name):
    settings = solver_settings(name)
    result = invoke("--test", settings.name, *(["--solver-path", settings.path] if settings.path else []))
    assert result.exit_code == 0, result.output
    assert "passed" in result.output


def test_a_solver_that_lies_fails_with_its_log(tmp_path):
    script = "echo Version: 9.9; echo 'Infeasible - objective value 0' > m.sol"
    result = invoke("--test", "cbc", "--solver-path", write_program(tmp_path / "cbc", script))
    assert result.exit_code == 1
    assert "FAILED  optimal: expected optimal, got infeasible" in result.output
    assert "  Version: 9.9" in result.output


def test_a_weakening_option_is_pointed_out():
    assert "With limits/gap set" in invoke("--test", "pyscipopt", "--solver-option", "limits/gap=1e-4").output


@pytest.mark.parametrize(
    "arguments",
    [("--test", "nope"), ("--solver-path", "cbc"), ("--test", "pyscipopt", "--solver-option", "a")],
)
def test_bad_usage(arguments):
    with pytest.raises(InputError):
        invoke(*arguments)
