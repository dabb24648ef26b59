"""`absorb report`."""

from pathlib import Path

import click

from absorb_cli.commands import console
from absorb_cli.storage.names import REPORT_FILE


@click.command(short_help="Write the HTML and Word reports of saved results.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@console.quiet_option
def command(folder: Path, quiet: bool) -> None:
    """Write DIR/report.html from the results in DIR, with no refit, and print its path.

    DIR is a folder written by `absorb fit -o` or `absorb network -o`. The report is one file
    that works offline, and report.docx beside it is the same for Word. Both include the results
    of `absorb sensitivity` if those in DIR are of this fit.

    \b
    Example:
      absorb report results
    """
    from absorb_cli.analyses.outputs import write_reports

    notices = write_reports(folder)
    if not quiet:
        console.warn(notices)
    console.print_text(str(folder / REPORT_FILE))
