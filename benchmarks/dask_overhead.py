"""What Dask costs against the local executor, and how many workers one coordinator can feed.

Run: python -m benchmarks.dask_overhead   (needs the extra dask, and glpsol)

The solver is glpsol behind a sleep, so that a cell takes a set time but almost no CPU. Times come
from the journal. The time per cell is taken once every worker is busy; start-up is reported apart.

The coordinator is one Python process, which holds the Dask scheduler too, so it has one core. If it
spends c seconds of CPU on a cell, it is saturated by t / c workers whose cells take t seconds. c is
its CPU time between two progress reports, early and late in a real run, over the cells in between.
"""

import argparse
import json
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import epsfront
from epsfront.adapters.generators import knapsack_text
from epsfront.schemas.problem import Problem
from epsfront.schemas.settings import RunSettings, SolverSettings
from epsfront.schemas.state import Summary

EXECUTORS = ("local", "dask")


@dataclass(frozen=True)
class Measurement:
    start_up: float
    seconds_per_cell: float
    cpu_per_cell: float


def measure(executor: str, cell_seconds: float, workers: int, cells: int) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        # Four objectives give many open cells, so that no worker waits for the search.
        (home / "model.mop").write_text(knapsack_text(items=16, objectives=4, seed=1))
        solver = home / "glpsol"
        solver.write_text(f'#!/bin/sh\n[ "$1" = --version ] || sleep {cell_seconds}\nexec glpsol "$@"\n')
        solver.chmod(0o755)
        problem = Problem(
            model=home / "model.mop",
            solver=SolverSettings(name="glpk", path=solver),
            run=RunSettings(executor=executor, workers=workers, tune=False),
        )
        samples: list[tuple[int, float]] = []

        def sample(summary: Summary) -> None:
            if 2 * workers <= summary.solves < cells:
                samples.append((summary.records, time.process_time()))

        epsfront.solve(problem, out=home / "run", max_solves=cells, progress=sample)
        lines = (home / "run" / "journal.jsonl").read_text().splitlines()
    times = [json.loads(line)["elapsed"] for line in lines]
    # By then every worker has started.
    steady = times[2 * workers :]
    (first_cells, first_cpu), (last_cells, last_cpu) = samples[0], samples[-1]
    return Measurement(
        start_up=times[0] - cell_seconds,
        seconds_per_cell=workers * (steady[-1] - steady[0]) / (len(steady) - 1),
        cpu_per_cell=(last_cpu - first_cpu) / (last_cells - first_cells),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--workers", type=int, default=4)
    parser.add_argument("--cells", type=int, default=200)
    parser.add_argument("--cell-seconds", type=float, nargs="+", default=[0.2, 0.5])
    options = parser.parse_args()
    if options.cells < 10 * options.workers:
        parser.error("--cells must be at least ten times --workers")
    print(f"{options.workers} workers, {options.cells} cells")
    print("sleep s  executor  start-up s  ms per cell  over local  coordinator CPU ms  saturated by workers")
    for seconds in options.cell_seconds:
        results = {name: measure(name, seconds, options.workers, options.cells) for name in EXECUTORS}
        for name, result in results.items():
            over = result.seconds_per_cell / results["local"].seconds_per_cell - 1
            print(
                f"{seconds:7.2f}  {name:8}  {result.start_up:10.1f}  {1000 * result.seconds_per_cell:11.0f}  "
                f"{over:10.1%}  {1000 * result.cpu_per_cell:18.1f}  {seconds / result.cpu_per_cell:20.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
