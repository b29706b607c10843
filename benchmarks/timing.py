"""Times whole commands, start-up included, and checks their fronts."""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import epsfront

ROOT = Path(__file__).resolve().parents[1]
INSTANCES = Path(os.environ.get("EPSFRONT_INSTANCES", ROOT.parent / "shared" / "instances"))
EPSFRONT = [sys.executable, "-m", "epsfront"]

Front = list[tuple[Fraction, ...]]


@dataclass(frozen=True)
class Timing:
    wall: float
    cpu: float
    """Of the command and all its processes."""
    exit_code: int
    output: str


@dataclass(frozen=True)
class Solved:
    wall: float
    cpu: float
    summary: epsfront.Summary
    front: Front


def parser_for(documentation: str | None) -> argparse.ArgumentParser:
    sys.stdout.reconfigure(line_buffering=True)
    return argparse.ArgumentParser(description=documentation, formatter_class=argparse.RawTextHelpFormatter)


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="epsfront-benchmark.") as name:
        yield Path(name)


def instance(name: str) -> Path:
    path = INSTANCES / f"{name}.mop"
    if not path.exists():
        sys.exit(f"Skipped: {path} is absent. The instances are third-party data; see docs/benchmarks.md.")
    return path


def reference(name: str) -> Front:
    lines = instance(name).with_suffix(".front").read_text().splitlines()
    return sorted(tuple(map(Fraction, line.split())) for line in lines if line.strip())


def timed(command: list[object], folder: Path | None = None) -> Timing:
    began, cpu_before = time.perf_counter(), _children_cpu()
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    wall = time.perf_counter() - began
    return Timing(wall, _children_cpu() - cpu_before, done.returncode, done.stdout + done.stderr)


def solved(model: Path, *options: object, out: Path | None = None) -> Solved:
    with scratch() as folder:
        out = out or folder / "run"
        timing = timed([*EPSFRONT, "solve", model, "--out", out, "--quiet", *options])
        if timing.exit_code not in (0, 75):
            sys.exit(timing.output)
        run = epsfront.open_run(out)
        return Solved(timing.wall, timing.cpu, run.summary, sorted(run.exact_points))


def solved_exactly(name: str, *options: object, out: Path | None = None) -> Solved:
    result = solved(instance(name), *options, out=out)
    if result.summary.status != "complete" or result.front != reference(name):
        sys.exit(f"WRONG: {name} ended {result.summary.status} with {len(result.front)} points")
    return result


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
