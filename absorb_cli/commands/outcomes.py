"""`absorb outcomes`: list a file's outcomes, and suggest which to analyse together."""

import click

from absorb_cli.commands import console
from absorb_cli.commands.reading_options import file_options
from absorb_cli.reading.options import ReadOptions


@click.command()
@click.argument("data")
@file_options
@console.format_option()
@console.quiet_option
def command(data: str, reading: ReadOptions, output_format: str, quiet: bool) -> None:
    """List the outcomes in DATA, with the largest set and the best pairs.

    The set has up to seven distinct outcomes of one comparison, the best reported first. Pairs
    that meet the paper's rules come first: two distinct outcomes of one comparison, with at least
    10 studies, of which 5 give both.

    \b
    Example:
      absorb outcomes review.rm5
    """
    from absorb_cli.reading.listings import outcomes as outcome_listing
    from absorb_cli.reading.problems import raise_problems
    from absorb_cli.reading.read import read_review

    review = read_review(data, reading)
    raise_problems(review.problems)
    document = outcome_listing.outcomes_document(review)
    if output_format == "table":
        console.print_text(outcome_listing.outcomes_text(document))
    elif output_format == "json":
        console.print_json(document)
    else:
        console.print_csv(outcome_listing.outcomes_csv(document))
    if not quiet:
        console.warn(review.notices)
