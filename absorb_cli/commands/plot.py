"""`absorb plot`."""

from pathlib import Path

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import output_option


@click.command(short_help="Draw the figures of saved results.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@output_option("Save the figures here.  [default: figures, inside the results folder]")
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["png", "svg", "pdf"], case_sensitive=False),
    default="png",
    show_default=True,
    help="The kind of file.",
)
@console.quiet_option
def command(folder: Path, output: Path | None, file_format: str, quiet: bool) -> None:
    """Draw the figures of the results in DIR, with no refit, and list the files.

    DIR is a folder written by `absorb fit -o`, `absorb network -o` or `absorb sensitivity -o`.

    \b
    Examples:
      absorb plot results
      absorb plot results --format pdf -o manuscript
    """
    from absorb_cli.analyses.outputs import write_figures

    paths, notices = write_figures(folder, output, file_format)
    if not quiet:
        console.warn(notices)
    console.print_text("\n".join(map(str, paths)))
