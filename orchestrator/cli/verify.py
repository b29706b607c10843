"""epsfront verify"""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from epsfront.audit.findings import failure_lines, finding_lines
from epsfront.audit.resolving import Progress, check_solver, repeat_proofs
from epsfront.audit.verification import verify_run
from epsfront.audit.wording import printable
from epsfront.schemas.errors import InputError
from epsfront.schemas.settings import RunSettings, Settings, SolverSettings
from epsfront.store.files import DamageError

LOG_SECONDS = 5.0
PATH = click.Path(path_type=Path)


# The options are spelled out here because cli.options imports the solving code.
@click.command()
@click.argument("path", metavar="DIR", type=PATH)
@click.option("--resolve", is_flag=True, help="Also solve again the proofs that the claim rests on.")
@click.option("--sample", metavar="N", type=click.IntRange(min=1), help="Repeat only N of those proofs.")
@click.option(
    "--seed", metavar="N", type=click.IntRange(0, 2**31 - 1), help="Seeds the sample and the solver."
)
@click.option("--solver", metavar="NAME", help="pyscipopt by default; see epsfront solvers.")
@click.option("--solver-path", type=PATH, help="Its executable, or the description for 'command'.")
@click.option("--solver-option", metavar="KEY=VALUE", multiple=True, help="Passed to the solver.")
@click.option(
    "--workers", metavar="N", type=click.IntRange(min=1), help="Solves at once; by default all cores."
)
def verify(
    path: Path,
    resolve: bool,
    sample: int | None,
    seed: int | None,
    solver: str | None,
    solver_path: Path | None,
    solver_option: tuple[str, ...],
    workers: int | None,
) -> None:
    """Check that a run's claim follows from its record.

    Nothing in the folder is changed or run. Each option implies --resolve, which uses the solver
    that you name here, never the run's own.

    \b
    Exit codes: 0 the claim holds, 1 it does not, 2 bad input.

    \b
    Examples:
      epsfront verify portfolio.run
      epsfront verify portfolio.run --resolve --sample 50 --solver highs
    """
    if solver_path is not None and solver_path.is_file():
        # Solvers start in a scratch folder.
        solver_path = solver_path.absolute()
    fields = {"name": solver, "path": solver_path, "options": _pairs(solver_option) or None, "seed": seed}
    given = {name: value for name, value in fields.items() if value is not None}
    settings = Settings(solver=SolverSettings.model_validate(given), run=RunSettings(workers=workers))
    resolve = resolve or bool(given or sample or workers)
    if resolve:
        check_solver(settings.solver)
    repetition = None
    try:
        audit = verify_run(path)
        if resolve:
            with _progress_display() as progress:
                repetition = repeat_proofs(audit, settings, sample, progress)
    except DamageError as error:
        _print([f"does not hold: {error}"])
        sys.exit(1)
    except InputError as error:
        raise InputError(printable(str(error))) from error
    if repetition and repetition.failures:
        _print(failure_lines(repetition))
        sys.exit(1)
    _print(finding_lines(audit, repetition))


def _pairs(texts: Iterable[str]) -> dict[str, str]:
    pairs = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not (equals and name.strip()):
            raise click.BadParameter(f"{text!r} is not of the form KEY=VALUE", param_hint="--solver-option")
        pairs[name.strip()] = value.strip()
    return pairs


def _print(lines: Iterable[str]) -> None:
    click.echo("\n".join(map(printable, lines)))


@contextmanager
def _progress_display() -> Iterator[Progress]:
    if sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status("Starting", refresh_per_second=4) as spinner:
            yield lambda done, total: spinner.update(_progress_line(done, total))
        return
    began = due = time.monotonic()

    def log(done: int, total: int) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due or done == total:
            due = now + max(LOG_SECONDS, (now - began) / 10)
            click.echo(_progress_line(done, total), err=True)

    yield log


def _progress_line(done: int, total: int) -> str:
    return f"{done} of {total} proofs repeated"
