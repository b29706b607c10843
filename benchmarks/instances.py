"""Solves public instances, and checks each against its reference front and with `verify`.

Run: python -m benchmarks.instances [NAME...] [options of epsfront solve]
"""

import sys
from pathlib import Path

from benchmarks.timing import EPSFRONT, INSTANCES, parser_for, reference, scratch, solved_exactly, timed

HEADING = "instance            points    cells   solves   wall s    CPU s"


def checked_row(name: str, out: Path, *options: str) -> str:
    run = solved_exactly(name, *options, out=out)
    if (check := timed([*EPSFRONT, "verify", out])).exit_code:
        sys.exit(check.output)
    counts = f"{run.summary.points:7} {run.summary.cells:8} {run.summary.solves:8}"
    return f"{name:18} {counts} {run.wall:8.1f} {run.cpu:8.1f}"


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--max-points", type=int, default=500, help="Picks the instances, if none is named.")
    options, passed_on = parser.parse_known_args()
    every = sorted(path.stem for path in INSTANCES.glob("*.mop")) or ["ltz_3kp10"]
    names = options.names or [name for name in every if len(reference(name)) <= options.max_points]
    print(HEADING)
    for name in names:
        with scratch() as folder:
            print(checked_row(name, folder / "run", *passed_on))
    print(f"All {len(names)} fronts are exact and verified.")


if __name__ == "__main__":
    main()
