"""`absorb prepare`."""

import click

from absorb_cli.commands.console import print_csv
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.studies.options import ReadOptions


@click.command()
@click.argument("data")
@reading_options
def command(data: str, reading: ReadOptions) -> None:
    """Check DATA and print the table that would be fitted."""
    from absorb_cli.studies.prepared import prepared_csv
    from absorb_cli.studies.reading import read_with

    print_csv(prepared_csv(read_with(data, reading)))
