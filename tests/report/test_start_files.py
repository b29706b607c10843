"""Each solver reads its start file, into a model whose columns are in another order."""

import subprocess

import pytest

from support.needs import need_package, need_program

MODEL = """Maximize
 obj: 2 alpha + 10 zeta + 7 mid(1,2)
Subject To
 two_at_most: alpha + zeta + mid(1,2) <= 2
Binaries
 alpha zeta mid(1,2)
End
"""
POINT_4 = {"alpha": 1, "zeta": 0, "mid(1,2)": 1}


@pytest.fixture
def files(cli, solved, tmp_path):
    def files(name, *options):
        (tmp_path / "model.lp").write_text(MODEL)
        cli("export", solved("plans"), "--point", 4, "--out", tmp_path / name, *options)
        return str(tmp_path / "model.lp"), str(tmp_path / name)

    return files


def test_gurobi(files):
    need_package("gurobipy")
    import gurobipy

    model_file, start = files("start.mst")
    with gurobipy.Env() as environment, gurobipy.read(model_file, environment) as model:
        model.read(start)
        model.update()
        assert {variable.VarName: variable.Start for variable in model.getVars()} == POINT_4


def test_cplex(files):
    need_package("cplex")
    import cplex

    model_file, start = files("start.mst", "--format", "cplex")
    with cplex.Cplex(model_file) as model:
        model.MIP_starts.read(start)
        ((values, _),) = model.MIP_starts.get_starts()
        assert dict(zip(model.variables.get_names(list(values.ind)), values.val, strict=True)) == POINT_4


def test_scip(files):
    import pyscipopt

    model_file, start = files("start.sol")
    model = pyscipopt.Model()
    model.readProblem(model_file)
    solution = model.readSolFile(start)
    assert {variable.name: solution[variable] for variable in model.getVars()} == POINT_4
    assert model.checkSol(solution, original=True)


def test_highs(files):
    need_package("highspy")
    import highspy

    model_file, start = files("start.sol", "--format", "highs")
    highs = highspy.Highs()
    highs.readModel(model_file)
    assert highs.readSolution(start, 0) == highspy.HighsStatus.kOk
    assert dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)) == POINT_4


@pytest.mark.filterwarnings("ignore:.*Community license")
def test_xpress(files):
    need_package("xpress")
    import xpress

    model_file, start = files("start.slx")
    problem, log = xpress.problem(), []
    problem.addMessageCallback(lambda _, data, text, kind: log.append(text))
    problem.readProb(model_file)
    problem.readSlxSol(start)
    problem.controls.presolve = 0
    problem.optimize()
    assert any(line and "Solution loaded" in line and line.endswith(" 9.000000") for line in log), log


def test_cbc(files):
    model_file, start = files("start.txt", "--format", "cbc")
    command = [need_program("cbc"), model_file, "-mipstart", start, "-preprocess", "off", "-solve"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "MIPStart values read for 3 variables" in log
    assert "provided solution with cost 9" in log.replace("-9", "9")


def test_names_with_spaces_fit_only_xml(cli, refusal, solved):
    assert "cannot hold the variable names" in refusal("export", solved("hostile"), "--format", "scip")
    assert 'name="&lt;/script&gt;' in cli("export", solved("hostile"), "--format", "cplex").stdout
