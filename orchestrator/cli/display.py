"""Progress on stderr, and a run's summary as text."""

import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from epsfront.schemas.state import Status, Summary

FIRST_LINE_SECONDS = 5.0
LONGEST_SILENCE_SECONDS = 600.0


@contextmanager
def progress_display(quiet: bool) -> Iterator[Callable[[Summary], None]]:
    if quiet:
        yield lambda summary: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Starting", refresh_per_second=4) as spinner:
            yield lambda summary: spinner.update(Text(progress_line(summary)))
    else:
        yield _Log()


class _Log:
    """Plain lines, ever further apart, so that a week's log stays short."""

    def __init__(self) -> None:
        self._began = self._due = time.monotonic()

    def __call__(self, summary: Summary) -> None:
        now = time.monotonic()
        if now >= self._due and summary.status is Status.PARTIAL:
            self._due = now + min(max(FIRST_LINE_SECONDS, (now - self._began) / 10), LONGEST_SILENCE_SECONDS)
            # A closed pipe or a full disk under the log must not end the run.
            with suppress(OSError):
                click.echo(progress_line(summary), err=True)


def progress_line(summary: Summary) -> str:
    note = f"  {summary.message}" if summary.message.startswith("Waiting") else ""
    counts = "  ".join(
        map(counted, (summary.points, summary.open, summary.solves), ("point", "open cell", "solve"))
    )
    return f"{counts}  {clock(summary.elapsed)}{note}"


def clock(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def summary_lines(summary: Summary, folder: Path, running: bool = False) -> list[str]:
    found = counted(summary.points, "point")
    if summary.proven < summary.points:
        found += f" ({summary.proven} proven, {counted(summary.points - summary.proven, 'candidate')})"
    lines = [
        f"{summary.status}: {found}. {summary.message}",
        f"  work       {counted(summary.cells, 'cell')}, {counted(summary.solves, 'solve')} "
        f"on {summary.solver}, {clock(summary.elapsed)}",
    ]
    if not summary.status.final and summary.open:
        lines.append(f"  missing    {counted(summary.open, 'open cell')}; {_missing(summary)}")
    if summary.points:
        lines += [f"  front      {folder / 'front.csv'}", f"  solutions  {folder / 'solutions.csv'}"]
    if not running and (summary.points or not summary.status.final):
        command = "report" if summary.status.final else "resume"
        lines.append(f"  next       epsfront {command} {shlex.quote(str(folder))}")
    return lines


def _missing(summary: Summary) -> str:
    margins = [f"{o.missing:.6g} in {o.name}" for o in summary.objectives if o.missing is not None]
    if len(margins) < len(summary.objectives):
        return "no bound yet on what they hold"
    return f"for every solution, some point is worse by at most {', '.join(margins)}"


def finish(summary: Summary, folder: Path) -> None:
    """Prints the closing summary and exits with the status's code."""
    with suppress(OSError):
        click.echo("\n".join(summary_lines(summary, folder)))
    sys.exit(summary.status.exit_code)
