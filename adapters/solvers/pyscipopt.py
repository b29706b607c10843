"""SCIP inside the worker, through PySCIPOpt: the default solver."""

from functools import cached_property
from typing import Any

import numpy as np

from epsfront.adapters.solvers.base import LOG_FILE, MODEL_FILE, POOL_SIZE, Request, Result, Values
from epsfront.adapters.solvers.dialect import Options
from epsfront.adapters.solvers.embedded import EmbeddedSolver
from epsfront.adapters.solvers.scip_dialect import DIALECT, OBJECTIVE_LIMIT, TRUSTED_MAGNITUDE
from epsfront.adapters.solvers.scip_profiles import HEURISTICS, PROFILES
from epsfront.adapters.solvers.values import column_index
from epsfront.schemas.record import SolverStatus as Status
from epsfront.schemas.settings import SolverSettings

_STATUSES = {
    "optimal": Status.OPTIMAL,
    "gaplimit": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "inforunbd": Status.INFEASIBLE_OR_UNBOUNDED,
    "timelimit": Status.TIME_LIMIT,
    "userinterrupt": Status.INTERRUPTED,
    **{
        f"{kind}limit": Status.FEASIBLE
        for kind in ("node", "totalnode", "stallnode", "sol", "bestsol", "restart", "mem", "primal", "dual")
    },
}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class PyScipOpt(EmbeddedSolver):
    name = "pyscipopt"
    executable_twin = "scip"
    dialect = DIALECT
    profiles = PROFILES
    trusted_magnitude = TRUSTED_MAGNITUDE

    def __init__(self, settings: SolverSettings) -> None:
        super().__init__(settings)
        self._in_force: Options = {}

    @cached_property
    def _model(self) -> Any:
        # Loading SCIP's plug-ins costs more than a small solve, so one instance serves every call.
        model = self.package.Model()
        model.hideOutput()
        self._in_force = {}
        return model

    def version(self) -> str:
        self._configure(self.user_options)
        model = self._model
        scip = f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"
        return f"{self.package.__version__} (SCIP {scip})"

    def optimize(self, request: Request, options: Options) -> Result:
        model = self._model
        model.setLogfile(str(request.folder / LOG_FILE))
        try:
            result = self._optimize(request, dict(options))
            model.freeProb()
        except Exception:
            del self._model  # SCIP may be stuck half way through a stage.
            raise
        finally:
            model.setLogfile(None)
        return result

    def _optimize(self, request: Request, options: Options) -> Result:
        model = self._model
        cutoff = options.pop(OBJECTIVE_LIMIT, None)
        self._configure(options)
        model.readProblem(str(request.folder / MODEL_FILE))
        if model.getNVars() != request.columns:
            raise ValueError(f"SCIP read {model.getNVars()} columns instead of {request.columns}")
        if cutoff is not None:
            model.setObjlimit(float(cutoff))
        if request.start is not None:
            start = model.createSol()
            for variable, value in zip(self._columns(), request.start.tolist(), strict=True):
                model.setSolVal(start, variable, value)
            model.addSol(start)
        model.optimizeNogil()
        raw = model.getStatus()
        status = _STATUSES.get(raw, Status.ERROR)
        solutions = model.getSols()[: POOL_SIZE + 1]
        if not solutions:
            return Result(status, raw)
        columns = self._columns()
        found: list[Values] = [np.array([solution[column] for column in columns]) for solution in solutions]
        if status is Status.INFEASIBLE:  # Only solutions above the objective limit were met.
            return Result(status, raw, pool=found)
        return Result(status, raw, found[0], found[1:], objective=model.getSolObjVal(solutions[0]))

    def _columns(self) -> list[Any]:
        # SCIP orders its variables by type.
        return sorted(self._model.getVars(), key=lambda variable: column_index(variable.name))

    def _configure(self, options: Options) -> None:
        model = self._model
        if options.get(HEURISTICS) != self._in_force.get(HEURISTICS):
            # First, so that the user's setting of one heuristic wins.
            model.resetParams()
            self._in_force = {}
            if options.get(HEURISTICS) == "off":
                model.setHeuristics(self.package.SCIP_PARAMSETTING.OFF)
                self._in_force[HEURISTICS] = "off"
        for name in self._in_force.keys() - options.keys():
            model.resetParam(name)
            del self._in_force[name]
        for name, value in options.items():
            if self._in_force.get(name) == value:
                continue
            try:
                is_switch = isinstance(model.getParam(name), bool)
                model.setParam(name, _BOOLEANS[value.lower()] if is_switch else value)
            except (LookupError, ValueError, TypeError, OverflowError) as error:
                raise self.refusal(name, value, list(model.getParams())) from error
            self._in_force[name] = value
