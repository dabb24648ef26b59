"""`absorb collect`."""

from pathlib import Path

import click

from absorb_cli.commands import console
from absorb_cli.common.errors import InputError, Notice


@click.command(short_help="Sum up a batch, and compare it with the paper's reviews.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@console.format_option()
@console.quiet_option
def command(folder: Path, output_format: str, quiet: bool) -> None:
    """Give a row per review in the batch DIR, and the paper's meta-evaluation of them.

    Names what failed or is missing, and writes DIR/summary.csv and DIR/histograms.png. It is safe
    to run while the batch is still going.

    \b
    Examples:
      absorb collect batch
      absorb collect batch --format csv > reviews.csv
    """
    from absorb_cli.batch import meta_evaluation, summary
    from absorb_cli.batch import terminal as batch_summary
    from absorb_cli.batch.histograms import renew_histograms
    from absorb_cli.batch.manifest import read_manifest

    read_manifest(folder)  # so that nothing is written to a folder that is not a batch
    saving = summary.batch_folder(folder)
    try:
        rows = summary.renew_summary(saving)
        figure = renew_histograms(saving, meta_evaluation.evaluated(rows))
        if figure and not quiet:
            console.note(f"Saved {figure}.")
    except InputError as error:
        # A batch that is archived, or someone else's, can still be read.
        rows = summary.read_rows(folder)
        saving.notices.append(Notice("not_saved", str(error)))
    if not quiet:
        console.warn(saving.notices)
    document = meta_evaluation.batch_document(rows)
    console.print_result(
        output_format,
        table=lambda: batch_summary.batch_text(document, each_review=True),
        document=lambda: document,
        csv=lambda: summary.rows_csv(rows),
        verdict=None if quiet else batch_summary.status_text(document),
    )
    if status := summary.exit_status(rows):
        raise SystemExit(status)
