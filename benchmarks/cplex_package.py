"""The `cplex` adapter's options on the cplex package, with no process to start for each cell."""

from functools import reduce

import cplex
import numpy as np

from epsfront.adapters.solvers.base import LOG_FILE, MODEL_FILE, POOL_SIZE, SOLUTION_FILE, Request, Result
from epsfront.adapters.solvers.configured import ConfiguredSolver
from epsfront.adapters.solvers.cplex import STATUS_OF_CODE, Cplex
from epsfront.adapters.solvers.dialect import Options
from epsfront.schemas.record import SolverStatus

# The program writes no solution file for 108, a time-out with nothing found, so the adapter lacks it.
STATUSES = STATUS_OF_CODE | {108: SolverStatus.TIME_LIMIT}


class CplexPackage(ConfiguredSolver):
    name = "cplex-package"
    dialect, profiles, trusted_magnitude = Cplex.dialect, Cplex.profiles, Cplex.trusted_magnitude

    def version(self) -> str:
        return cplex.__version__

    def run(self, request: Request, options: Options) -> Result:
        with (request.folder / LOG_FILE).open("w") as log, cplex.Cplex() as engine:
            for stream in ("log", "results", "warning", "error"):
                getattr(engine, f"set_{stream}_stream")(log)
            for name, value in options.items():
                parameter = reduce(getattr, name.split(), engine.parameters)
                parameter.set(parameter.type()(value))
            engine.read(str(request.folder / MODEL_FILE))
            engine.solve()
            found = engine.solution
            status, raw = (
                STATUSES.get(found.get_status(), SolverStatus.ERROR),
                found.get_status_string(),
            )
            if not found.is_primal_feasible():
                return Result(status, raw)
            found.write(str(request.folder / SOLUTION_FILE))
            columns = [f"x{j}" for j in range(request.columns)]
            pool = [
                np.array(found.pool.get_values(n, columns))
                for n in range(min(found.pool.get_num(), POOL_SIZE))
            ]
            values = np.array(found.get_values(columns))
            return Result(status, raw, values, pool, objective=found.get_objective_value())
