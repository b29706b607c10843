"""One model, built and saved by each modelling tool, gives one front."""

import itertools
import sys

import pytest

import epsfront
from epsfront.schemas.problem import ObjectiveChoice, Problem
from support.listed import nondominated
from support.needs import need_package

NAMES = ["gen", "b", "c", "d"]
BOUNDS = [(0, 1), (0, None), (-1, 2), (0, 3)]
PROFIT, CONSTANT = [7.1, 4.3, 2.2, -0.7], 10
EMISSIONS, CAP = [3, 2.5, 0.1, -1], 8
LABOUR, RANGE = [2, 3, 1, 2], (1, 7)


@pytest.fixture(autouse=True)
def forget_highs_threads():
    """HiGHS keeps its first thread count for the whole process, and then refuses any other."""
    yield
    if "highspy" in sys.modules:
        sys.modules["highspy"].Highs.resetGlobalScheduler(True)


def dot(coefficients, variables):
    return sum(a * x for a, x in zip(coefficients, variables, strict=True))


def true_front():
    points = [
        (-round(dot(PROFIT, x) + CONSTANT, 6), round(dot(EMISSIONS, x), 6))
        for x in itertools.product(range(2), range(4), range(-1, 3), range(4))
        if dot(EMISSIONS, x) <= CAP and RANGE[0] <= dot(LABOUR, x) <= RANGE[1]
    ]
    return sorted((-profit, emissions) for profit, emissions in nondominated(points))


# Each saves the model and returns its own most profit and least emissions.


def by_pyomo(path):
    need_package("highspy")
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(NAMES, within=pyo.Integers, bounds=dict(zip(NAMES, BOUNDS, strict=True)))
    x = list(model.x.values())
    model.profit = pyo.Objective(expr=dot(PROFIT, x) + CONSTANT, sense=pyo.maximize)
    model.emissions = pyo.Constraint(expr=dot(EMISSIONS, x) <= CAP)
    model.labour = pyo.Constraint(expr=(RANGE[0], dot(LABOUR, x), RANGE[1]))
    model.write(str(path), io_options={"symbolic_solver_labels": True})
    optima = []
    for goal in (model.profit.expr, -dot(EMISSIONS, x)):
        model.profit.expr = goal
        pyo.SolverFactory("appsi_highs").solve(model)
        optima.append(pyo.value(goal))
    return optima[0], -optima[1]


def by_pulp(path):
    need_package("highspy")
    import pulp

    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x = [model.add_variable(name, *ends, "Integer") for name, ends in zip(NAMES, BOUNDS, strict=True)]
    model += dot(PROFIT, x) + CONSTANT, "profit"
    model += dot(EMISSIONS, x) <= CAP, "emissions"
    model += dot(LABOUR, x) >= RANGE[0]
    model += dot(LABOUR, x) <= RANGE[1]
    (model.writeLP if path.suffix == ".lp" else model.writeMPS)(str(path))
    optima = []
    for goal in (model.objective, -dot(EMISSIONS, x)):
        model.setObjective(goal)
        model.solve(pulp.HiGHS(msg=False))
        optima.append(goal.value())
    return optima[0], -optima[1]


def by_gurobipy(path):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}) as env, gurobipy.Model(env=env) as model:
        x = [
            model.addVar(lower, 1e100 if upper is None else upper, vtype="I", name=name)
            for name, (lower, upper) in zip(NAMES, BOUNDS, strict=True)
        ]
        model.addConstr(dot(EMISSIONS, x) <= CAP, "emissions")
        model.addRange(dot(LABOUR, x), *RANGE, "labour")
        model.setObjective(dot(EMISSIONS, x))
        model.optimize()
        least = model.ObjVal
        model.setObjective(dot(PROFIT, x) + CONSTANT, gurobipy.GRB.MAXIMIZE)
        model.write(str(path))
        model.optimize()
        return model.ObjVal, least


def by_cplex(path):
    import cplex

    with cplex.Cplex() as model:
        model.set_results_stream(None)
        model.set_log_stream(None)
        upper = [cplex.infinity if upper is None else upper for _, upper in BOUNDS]
        model.variables.add(EMISSIONS, [lower for lower, _ in BOUNDS], upper, "IIII", NAMES)
        rows = [[NAMES, EMISSIONS], [NAMES, LABOUR]]
        model.linear_constraints.add(
            rows, "LR", [CAP, RANGE[0]], [0, RANGE[1] - RANGE[0]], ["emissions", "labour"]
        )
        model.solve()
        least = model.solution.get_objective_value()
        # CPLEX cannot save a maximising model as MPS, so this one minimises the loss.
        model.objective.set_linear([(name, -value) for name, value in zip(NAMES, PROFIT, strict=True)])
        model.objective.set_offset(-CONSTANT)
        model.write(str(path))
        model.solve()
        return -model.solution.get_objective_value(), least


def by_highspy(path):
    import highspy

    model = highspy.Highs()
    model.silent()
    x = [
        model.addIntegral(lower, highspy.kHighsInf if upper is None else upper, name=f"x_{name}")
        for name, (lower, upper) in zip(NAMES, BOUNDS, strict=True)
    ]
    model.addConstr(dot(EMISSIONS, x) <= CAP, "emissions")
    model.addConstr(dot(LABOUR, x) == list(RANGE), "labour")
    model.minimize(dot(EMISSIONS, x))
    least = model.getObjectiveValue()
    model.maximize(dot(PROFIT, x) + CONSTANT)
    model.writeModel(str(path))
    return model.getObjectiveValue(), least


def by_pyscipopt(path):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(name, "I", *ends) for name, ends in zip(NAMES, BOUNDS, strict=True)]
    model.addCons(dot(EMISSIONS, x) <= CAP, "emissions")
    model.addCons(RANGE[0] <= (dot(LABOUR, x) <= RANGE[1]), "labour")
    model.setObjective(dot(EMISSIONS, x))
    model.optimize()
    least = model.getObjVal()
    model.freeTransform()
    model.setObjective(dot(PROFIT, x) + CONSTANT, "maximize")
    model.writeProblem(str(path))
    model.optimize()
    return model.getObjVal(), least


EXPORTERS = {
    "pyomo": (by_pyomo, "profit", "profit"),
    "pulp": (by_pulp, f"profit + {CONSTANT}", f"profit + {CONSTANT}"),  # PuLP saves no constant.
    "gurobipy": (by_gurobipy, "obj1", "OBJ"),
    "cplex": (by_cplex, "-obj1", "-obj1"),
    "highspy": (by_highspy, "obj", "Obj"),
    "pyscipopt": (by_pyscipopt, "Obj", "Obj"),
}


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("package", EXPORTERS)
def test_exported_models_give_the_true_front_and_the_exporters_optima(tmp_path, package, suffix):
    need_package(package)
    export, in_lp, in_mps = EXPORTERS[package]
    path = tmp_path / f"model.{suffix}"
    optima = export(path)
    objectives = [
        ObjectiveChoice(name="profit", sense="maximize", expression=in_lp if suffix == "lp" else in_mps),
        ObjectiveChoice(name="emissions", sense="minimize"),
    ]
    result = epsfront.solve(Problem(model=path, objectives=objectives), out=tmp_path / "run", workers=1)
    assert result.status == "complete"
    assert sorted(map(tuple, result.points.round(6).tolist())) == true_front()
    assert (result.points[:, 0].max(), result.points[:, 1].min()) == pytest.approx(optima)
