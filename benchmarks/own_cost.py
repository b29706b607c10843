"""What a cell costs outside the solver, on ltz_3kp40 and on a model with a million nonzeros.

Run: python -m benchmarks.own_cost   (needs highs on PATH, or the package highsbox)

Both figures are taken in mid-run with two workers and the full record. `waiting` is the wall time
per cell for which a worker is not inside a solver call. `CPU` is that of the coordinator and its
workers per cell; it is given for an executable only, where it leaves the solver out.
"""

import random
from pathlib import Path

import psutil

import epsfront
from benchmarks.timing import instance, scratch
from epsfront.store.folder import RunFolder
from epsfront.store.journal import Journal

WORKERS = 2
COLUMNS, PER_COLUMN, ROWS, CHOICES = 50_000, 20, 20_000, 14


def write_large_model(path: Path) -> Path:
    """A small knapsack beside a large, easy packing problem, in which a tenth of the columns are set."""
    rng = random.Random(1)
    lines = ["NAME large", "ROWS", " N first", " N second", " N third", " L budget"]
    lines += [*(f" L r{row}" for row in range(ROWS)), "COLUMNS", " M 'MARKER' 'INTORG'"]
    for j in range(COLUMNS):
        if j < CHOICES:
            lines += [f" x{j} {goal} {-rng.randint(10, 100)}" for goal in ("first", "second", "third")]
            lines.append(f" x{j} budget {rng.randint(10, 100)}")
        else:
            lines.append(f" x{j} first 1")
        lines += [f" x{j} r{row} {rng.randint(1, 9)}" for row in rng.sample(range(ROWS), PER_COLUMN)]
    lines += [" M 'MARKER' 'INTEND'", "RHS", f" RHS budget {CHOICES * 27}"]
    lines += [*(f" RHS r{row} 150" for row in range(ROWS)), "BOUNDS"]
    lines += [f" {'FX' if j % 10 == 9 and j >= CHOICES else 'UP'} B x{j} 1" for j in range(COLUMNS)]
    path.write_text("\n".join([*lines, "ENDATA\n"]))
    return path


def own_processes() -> list[psutil.Process]:
    """Our workers are the children of the fork server, and the solvers are theirs."""
    coordinator = psutil.Process()
    return [coordinator, *(worker for server in coordinator.children() for worker in server.children())]


def measure(model: Path, solver: str, warm_up: int, solves: int) -> None:
    samples: list[tuple[int, float]] = []

    def sample(summary: epsfront.Summary) -> None:
        # Looking costs CPU time too, so only when there is a new answer.
        is_new = summary.records >= (samples[-1][0] + 1 if samples else warm_up)
        if is_new and len(processes := own_processes()) == 1 + WORKERS:
            samples.append((summary.records, sum(sum(process.cpu_times()[:2]) for process in processes)))

    with scratch() as folder:
        epsfront.solve(
            model, out=folder / "run", solver=solver, workers=WORKERS, max_solves=solves, progress=sample
        )
        records = list(Journal(RunFolder(folder / "run")).read())
    # Each worker's time between two of its answers holds one cell, so the sums agree but for the ends.
    steady = records[warm_up:]
    span = sum(record.elapsed for record in steady[-WORKERS:]) - sum(r.elapsed for r in steady[:WORKERS])
    solving = sum(call.seconds for record in steady[WORKERS:] for call in record.calls)
    cells = len(steady) - WORKERS
    (first, first_cpu), (last, last_cpu) = samples[0], samples[-1]
    cpu = f"{1000 * (last_cpu - first_cpu) / (last - first):7.1f}" if solver == "highs" else ""
    times = f"{1000 * solving / cells:10.0f} {1000 * (span - solving) / cells:11.1f}"
    print(f"{model.stem:10} {solver:10} {times} {cpu}")


def main() -> None:
    print("model      solver      solver ms  waiting ms  CPU ms")
    measure(instance("ltz_3kp40"), "pyscipopt", warm_up=50, solves=700)
    measure(instance("ltz_3kp40"), "highs", warm_up=50, solves=300)
    with scratch() as folder:
        measure(write_large_model(folder / "large.mps"), "highs", warm_up=20, solves=60)


if __name__ == "__main__":
    main()
