"""`absorb network`."""

from typing import Any

import click

from absorb_cli.commands import console
from absorb_cli.commands.analysing import analyse
from absorb_cli.commands.fit_options import (
    NETWORK_FIELDS,
    jobs_option,
    saving_options,
    settings_options,
)
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.settings import network_defaults


@click.command(cls=GroupedCommand, short_help="Compare many treatments at once, and rank them.")
@click.argument("data")
@saving_options
@reading_options
@settings_options(*NETWORK_FIELDS, **network_defaults())
@jobs_option
@console.format_option()
@console.quiet_option
def command(**options: Any) -> None:
    """Fit a network meta-analysis to each outcome of DATA, uncorrected and corrected.

    DATA is a sheet or a recipe that names each study's treatments; - is standard input. The first
    --control is the reference, and only results against a control are corrected. Here --treatment
    keeps the treatments named, each on its own, and --model is significance, absorb or nbc.

    \b
    Examples:
      absorb network sample_data/depression_network.toml -o results --report
      absorb network trials.csv --outcome response --favoured higher --node-splitting
    """
    from absorb_cli.analyses.network.kind import NETWORK

    analyse(NETWORK, **options)
