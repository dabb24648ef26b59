"""`absorb fit`."""

from typing import Any

import click

from absorb_cli.commands import console
from absorb_cli.commands.analysing import analyse
from absorb_cli.commands.fit_options import jobs_option, saving_options, settings_options
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options


@click.command(
    cls=GroupedCommand, short_help="Fit the uncorrected and corrected models, and compare them."
)
@click.argument("data")
@saving_options
@reading_options
@settings_options()
@jobs_option
@console.format_option()
@console.quiet_option
def command(**options: Any) -> None:
    """Fit the uncorrected and the corrected model to DATA, and say what the correction changes.

    DATA is a table of studies, a workbook, a RevMan file or a recipe; - is standard input.

    \b
    Examples:
      absorb fit sample_data/linde2015.csv
      absorb fit review.rm5 --outcomes 1.1 1.4 --likelihood full -o results --report
      absorb fit sample_data/antidepressants.csv --outcome Remission --model significance
    """
    from absorb_cli.analyses.pairwise.kind import PAIRWISE

    analyse(PAIRWISE, **options)
