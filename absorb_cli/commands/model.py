"""`absorb model`."""

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import MODEL_FIELDS, settings_options
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import Settings


@click.command(short_help="Print the JAGS model that a fit would run.")
@click.argument("data")
@reading_options
@settings_options(*MODEL_FIELDS)
@console.quiet_option
def command(data: str, reading: ReadOptions, settings: Settings, quiet: bool) -> None:
    """Print the JAGS model for DATA, with its numbers filled in.

    \b
    Example:
      absorb model sample_data/kalaian1996.csv --formulation literal
    """
    from absorb_cli.analyses.pairwise.doubts import warnings_before_fit
    from absorb_cli.models.families import build_model
    from absorb_cli.reading.read import read_with
    from absorb_cli.storage.loader import load_table

    studies = read_with(load_table(data), reading)
    text = build_model(studies, settings, settings.model).program.text
    if not quiet:
        console.warn(warnings_before_fit(studies, settings))
    console.print_text(text.rstrip())
