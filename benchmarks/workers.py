"""Two workers against one on the default solver, and many workers on a sleeping solver double.

Run: python -m benchmarks.workers [real] [sleeping]

Efficiency is the sleep that one worker would need for the whole front, over workers times wall
time. So start-up, idle workers and solves that one worker would have saved all count against it.
"""

from benchmarks.listed import write_model
from benchmarks.search_scaling import searched
from benchmarks.timing import parser_for, reference, scratch, solved, solved_exactly


def real(names: list[str]) -> None:
    print("instance       1 worker s  2 workers s  speed-up")
    for name in names:
        one, two = (solved_exactly(name, "--workers", workers).wall for workers in (1, 2))
        print(f"{name:14} {one:10.1f} {two:12.1f} {one / two:9.2f}")


def sleeping(workers: int, seconds: float) -> None:
    points = sorted(tuple(-int(value) for value in point) for point in reference("ltz_3kp100"))
    alone, _ = searched(points)
    with scratch() as folder:
        run = solved(*write_model(folder, points, seconds), "--workers", workers)
    assert run.front == points
    print(f"{workers} workers, {seconds} s a solve: {run.summary.solves} solves ({alone} with one worker)")
    print(f"in {run.wall:.1f} s; efficiency {alone * seconds / (workers * run.wall):.0%}")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("parts", nargs="*", default=["real", "sleeping"])
    parser.add_argument("--instances", nargs="+", default=["zt_2kp100", "ltz_3kp40"])
    parser.add_argument("--workers", type=int, default=64)
    parser.add_argument("--seconds", type=float, default=0.5)
    options = parser.parse_args()
    if "real" in options.parts:
        real(options.instances)
    if "sleeping" in options.parts:
        sleeping(options.workers, options.seconds)


if __name__ == "__main__":
    main()
