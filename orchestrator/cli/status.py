"""epsfront status"""

import json
from pathlib import Path

import click

from epsfront.cli.display import summary_lines
from epsfront.solving.stored import stored_summary
from epsfront.store.folder import RunFolder
from epsfront.store.lock import live_owner


@click.command()
@click.argument("path", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def status(path: Path, as_json: bool) -> None:
    """Show where a run stands, live or not.

    \b
    Examples:
      epsfront status portfolio.run
      epsfront status portfolio.run --json
    """
    folder = RunFolder(path)
    summary, owner = stored_summary(folder), live_owner(folder)
    if as_json:
        fields = summary.model_dump(mode="json") | {"running": owner is not None}
        click.echo(json.dumps(fields, indent=1))
        return
    click.echo("\n".join(summary_lines(summary, path, running=owner is not None)))
    if owner:
        click.echo(f"  running    as process {owner.pid} on {owner.host}")
