"""Exact Pareto fronts of multi-objective linear and mixed-integer models.

The names in `__all__` are the public API. The modules below are internal, except for the solver
interface in `epsfront.adapters.solvers.base`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epsfront._version import VERSION as __version__

if TYPE_CHECKING:
    from epsfront.adapters.readers.arrays import model_from_arrays as from_arrays
    from epsfront.api import open_run, resume, solve
    from epsfront.run import Run
    from epsfront.schemas.errors import EpsfrontError, InputError
    from epsfront.schemas.problem import Problem
    from epsfront.schemas.state import Status, Summary

__all__ = [
    "EpsfrontError",
    "InputError",
    "Problem",
    "Run",
    "Status",
    "Summary",
    "__version__",
    "from_arrays",
    "open_run",
    "resume",
    "solve",
]

# Imported on first use, since every command and worker starts by importing this package.
_SOURCES = {
    "EpsfrontError": "schemas.errors.EpsfrontError",
    "InputError": "schemas.errors.InputError",
    "Problem": "schemas.problem.Problem",
    "Run": "run.Run",
    "Status": "schemas.state.Status",
    "Summary": "schemas.state.Summary",
    "from_arrays": "adapters.readers.arrays.model_from_arrays",
    "open_run": "api.open_run",
    "resume": "api.resume",
    "solve": "api.solve",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _SOURCES:
            raise AttributeError(f"module 'epsfront' has no attribute {name!r}")
        module, _, attribute = _SOURCES[name].rpartition(".")
        return getattr(import_module(f"epsfront.{module}"), attribute)

    def __dir__() -> list[str]:
        return __all__
