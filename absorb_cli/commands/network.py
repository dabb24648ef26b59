"""`absorb network`."""

from pathlib import Path

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import (
    NETWORK_FIELDS,
    jobs_option,
    saving_options,
    settings_options,
)
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.commands.status import StatusLine
from absorb_cli.common.errors import EXIT_NOT_CONVERGED
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import Settings, network_defaults


@click.command(cls=GroupedCommand, short_help="Compare many treatments at once, and rank them.")
@click.argument("data")
@saving_options
@reading_options
@settings_options(*NETWORK_FIELDS, **network_defaults())
@jobs_option
@console.format_option()
@console.quiet_option
def command(
    data: str,
    output: Path | None,
    report: bool,
    draws_csv: bool,
    reading: ReadOptions,
    settings: Settings,
    jobs: int | None,
    output_format: str,
    quiet: bool,
) -> None:
    """Fit a network meta-analysis to each outcome of DATA, uncorrected and corrected.

    DATA is a sheet or a recipe that names each study's treatments; - is standard input. The first
    --control is the reference, and only results against a control are corrected. Here --treatment
    keeps the treatments named, each on its own, and --model is significance, absorb or nbc.

    \b
    Examples:
      absorb network sample_data/depression_network.toml -o results --report
      absorb network trials.csv --outcome response --favoured higher --node-splitting
    """
    from absorb_cli.analyses.network import saved as document
    from absorb_cli.analyses.network import tables
    from absorb_cli.analyses.network import terminal as summary
    from absorb_cli.analyses.network.saver import NetworkSaver
    from absorb_cli.analyses.recognition import load_table
    from absorb_cli.reading.read import read_arms

    table = read_arms(load_table(data), reading)
    saver = output and NetworkSaver(
        output, table, settings, data, report=report, csv_draws=draws_csv
    )
    console.note_columns(table, quiet)
    with StatusLine(quiet) as status:
        status.show("Starting JAGS")
        from absorb_cli.analyses.network.fit import fit_table

        result = fit_table(table, settings, jobs, status.show_sampling)
    console.note_ending([*result.warnings, *(saver.save(result) if saver else ())], output, quiet)
    console.print_result(
        output_format,
        table=lambda: summary.summary_text(result),
        document=lambda: document.to_document(result),
        csv=lambda: tables.summary_csv(result),
        verdict=None if quiet else summary.verdict_text(result),
    )
    if not result.converged:
        raise SystemExit(EXIT_NOT_CONVERGED)
