"""`absorb report`."""

from pathlib import Path

import click

from absorb_cli.commands import console


@click.command(short_help="Write the HTML and Word reports of saved results.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@console.quiet_option
def command(folder: Path, quiet: bool) -> None:
    """Write DIR/report.html from the results in DIR, with no refit, and print its path.

    DIR is a folder written by `absorb fit -o` or `absorb network -o`. The report is one file
    that works offline, and report.docx beside it holds the parts for a manuscript. A fit's include
    the results of `absorb sensitivity` if they are in DIR.

    \b
    Example:
      absorb report results
    """
    from absorb_cli.analyses.network.folder import is_network, load_network
    from absorb_cli.analyses.network.reports import write_reports
    from absorb_cli.analyses.pairwise.folder import REPORT_FILE
    from absorb_cli.document.html import write_report

    if folder.is_dir() and is_network(folder):
        notices = write_reports(load_network(folder), folder)
    else:
        notices = write_report(folder)
    if not quiet:
        console.warn(notices)
    console.print_text(str(folder / REPORT_FILE))
