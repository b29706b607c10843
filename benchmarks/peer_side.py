"""Solves one of pyaugmecon's bundled knapsacks. Run by peer.py, in the peer's own environment."""

import json
import multiprocessing
import sys
from pathlib import Path

from pyaugmecon import PyAugmecon, PyAugmeconConfig
from pyaugmecon.example_models import kp_model

if __name__ == "__main__":
    # The peer needs this start method.
    multiprocessing.set_start_method("spawn", force=True)
    dataset, solver, workers = sys.argv[1:]
    config = PyAugmeconConfig(solver_name=solver, workers=int(workers))
    result = PyAugmecon(kp_model(dataset, int(dataset[0])), config).solve()
    points = [[round(value) for value in point] for point in result.points]
    Path("result.json").write_text(json.dumps({"points": points, "solves": result.models_solved}))
