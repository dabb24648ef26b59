"""`absorb outcomes`."""

import click

from absorb_cli.commands.console import print_text


@click.command()
@click.argument("data")
def command(data: str) -> None:
    """List the outcomes in DATA."""
    from absorb_cli.studies.reading import read_studies

    print_text("\n".join(outcome.name for outcome in read_studies(data).outcomes))
