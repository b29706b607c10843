"""Time and peak memory of reading 0.1 and 1 million nonzeros, as MPS and as LP.

Run: python -m benchmarks.reading
"""

import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

from epsfront.adapters.readers.load import load_model
from epsfront.schemas.problem import Problem

PER_COLUMN = 10
OBJECTIVES = 2


class Generator(random.Random):
    """Models usually repeat their values. All-different decimals are the slow case for exact reading."""

    def __init__(self, different_values: int) -> None:
        super().__init__(1)
        self.different_values = different_values

    def coefficient(self) -> str:
        return f"{1 + 999 * self.randrange(self.different_values) / self.different_values:.4f}"


def mps_lines(columns: int, generator: Generator) -> Iterator[str]:
    rows = columns // 2
    yield from ("NAME reading", "ROWS", *(f" N goal_{goal}" for goal in range(OBJECTIVES)))
    yield from (f" L row_{row}" for row in range(rows))
    yield "COLUMNS"
    for column in range(columns):
        names = [f"goal_{goal}" for goal in range(OBJECTIVES)]
        names += [f"row_{row}" for row in generator.sample(range(rows), PER_COLUMN - OBJECTIVES)]
        yield from (f" flow_{column} {name} {generator.coefficient()}" for name in names)
    yield "RHS"
    yield from (f" RHS row_{row} {generator.coefficient()}" for row in range(rows))
    yield "BOUNDS"
    yield from (f" UP BND flow_{column} 100" for column in range(columns))
    yield "ENDATA"


def lp_lines(columns: int, generator: Generator) -> Iterator[str]:
    """One term a line, as Pyomo writes."""
    yield "Minimize multi-objectives"
    for goal in range(OBJECTIVES):
        yield f" goal_{goal}:"
        yield from (f" +{generator.coefficient()} flow_{column}" for column in range(columns))
    yield "Subject To"
    for row in range(columns // 2):
        yield f" row_{row}:"
        for column in generator.sample(range(columns), 2 * (PER_COLUMN - OBJECTIVES)):
            yield f" +{generator.coefficient()} flow_{column}"
        yield f" <= {generator.coefficient()}"
    yield "Bounds"
    yield from (f" flow_{column} <= 100" for column in range(columns))
    yield "End"


def measure(path: Path) -> tuple[int, float, float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    model = load_model(Problem(model=path))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    nonzeros = sum(len(part.terms) for parts in (model.rows, model.objectives) for part in parts)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return nonzeros, wall, cpu, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    print("format     values   nonzeros  wall s   CPU s  peak MiB")
    with tempfile.TemporaryDirectory() as folder:
        for suffix, lines in (("mps", mps_lines), ("lp", lp_lines)):
            for values, size in product((1000, 10**7), (100_000, 1_000_000)):
                path = Path(folder) / f"model.{suffix}"
                with path.open("w") as file:
                    file.writelines(f"{line}\n" for line in lines(size // PER_COLUMN, Generator(values)))
                # A new process each time, so that the peak belongs to this file.
                with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as process:
                    nonzeros, wall, cpu, peak = process.submit(measure, path).result()
                print(f"{suffix:6} {values:10,} {nonzeros:10,} {wall:7.2f} {cpu:7.2f} {peak:9.0f}")


if __name__ == "__main__":
    main()
