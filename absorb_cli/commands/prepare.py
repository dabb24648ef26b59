"""`absorb prepare`: check the input and print the table that would be fitted."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import is_given
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.options import ReadOptions

if TYPE_CHECKING:
    from absorb_cli.studies.table import Studies


@click.command()
@click.argument("data")
@reading_options
@click.option(
    "--explain",
    is_flag=True,
    help="Also show what each column was taken for and why, the rows left out, why each gap is "
    "one, the rows combined, and one study's effect worked out.",
)
@console.format_option(piped="csv")
@console.quiet_option
def command(
    data: str, reading: ReadOptions, explain: bool, output_format: str, quiet: bool
) -> None:
    """Check DATA and print the table that would be fitted.

    DATA is a recipe, a text table, a workbook, a Stata or RevMan 5 file, a Cochrane data package,
    or - for standard input. Every command reads the CSV output back as the same table.

    \b
    Examples:
      absorb prepare studies.xlsx --explain
      absorb prepare review.rm5 --outcomes 1.6 1.7 > studies.csv
    """
    from absorb_cli.models.priors import units_warnings
    from absorb_cli.reading.compare.explanation import unread_sentence
    from absorb_cli.reading.listings import studies as study_listing
    from absorb_cli.reading.read import read_with
    from absorb_cli.settings import Settings
    from absorb_cli.studies.prepared import prepared_csv
    from absorb_cli.studies.suitability import require_fittable, suitability_warnings

    if explain and not is_given("output_format"):
        output_format = "table"
    studies, extra = (
        _explained(data, reading, output_format) if explain else (read_with(data, reading), {})
    )
    doubts = [*suitability_warnings(studies), *units_warnings(studies, Settings())]
    try:
        require_fittable(studies)
    except InputError as error:
        doubts.append(Notice("not_fittable", error.message))
    studies = replace(studies, warnings=(*studies.warnings, *doubts))

    if output_format == "table":
        console.print_text(study_listing.studies_text(studies))
    elif output_format == "json":
        console.print_json(study_listing.studies_document(studies) | extra)
    else:
        console.print_csv(prepared_csv(studies))
    if not quiet:
        if output_format != "table":
            console.note(study_listing.counts_sentence(studies))
        unread = [header for header, note in studies.column_notes.items() if note.is_unread]
        if unread and not explain:
            console.note(unread_sentence(unread))
        console.warn(studies.warnings)


def _explained(
    data: str, reading: ReadOptions, output_format: str
) -> tuple["Studies", dict[str, Any]]:
    """The table, and what JSON adds to it. Other formats are explained at once, even if refused."""
    from absorb_cli.reading.listings.explanation import explanation_document, explanation_text
    from absorb_cli.reading.read import read_explained

    document: dict[str, Any] = {}
    try:
        studies = read_explained(
            data, reading, lambda *read: document.update(explanation_document(*read))
        )
    finally:
        if document and output_format != "json":
            show = console.print_text if output_format == "table" else console.note
            show(f"{explanation_text(document)}\n")
    return studies, {"explanation": document}
