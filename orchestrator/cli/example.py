"""epsfront example"""

import shlex
from importlib.resources import files
from pathlib import Path

import click

from epsfront.adapters.generators import bbv_text, knapsack_text
from epsfront.schemas.errors import InputError


@click.command()
@click.argument("name", type=click.Choice(["portfolio", "energy", "knapsack", "bbv"]))
@click.option("--out", metavar="FILE", type=click.Path(path_type=Path), help="Where to write; - for stdout.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@click.option("--items", default=20, type=click.IntRange(1, 10**5), show_default=True, help="For knapsack.")
@click.option("--objectives", default=3, type=click.IntRange(2, 50), show_default=True, help="For knapsack.")
@click.option("--seed", default=1, show_default=True, help="For knapsack.")
@click.option("--bits", default=12, type=click.IntRange(1, 60), show_default=True, help="For bbv.")
def example(
    name: str, out: Path | None, force: bool, items: int, objectives: int, seed: int, bits: int
) -> None:
    """Write an example model.

    \b
    portfolio  a town's choice of projects: benefit, carbon saved and upkeep
    energy     plants to build and run: cost against emissions, both continuous
    knapsack   the random knapsack of Laumanns, Thiele and Zitzler
    bbv        their problem on which a fixed step needs exponentially many solves

    \b
    Examples:
      epsfront example portfolio
      epsfront example knapsack --items 30 --objectives 4 --seed 7 --out k30.mop
    """
    if name == "knapsack":
        text, suffix = knapsack_text(items, objectives, seed), ".mop"
    elif name == "bbv":
        text, suffix = bbv_text(bits), ".mop"
    else:
        text, suffix = (files("epsfront") / "examples" / f"{name}.lp").read_text(encoding="utf-8"), ".lp"
    if out == Path("-"):
        click.echo(text, nl=False)
        return
    path = out or Path(name + suffix)
    if path.is_file() and not force and path.read_bytes() != text.encode():
        raise InputError(f"{path} exists; choose another --out, or replace it with --force")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    click.echo(f"Wrote {path}. Next: epsfront solve {shlex.quote(str(path))}", err=True)
