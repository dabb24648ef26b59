"""`absorb recipe`: draft the file that says what a sheet means."""

from pathlib import Path

import click

from absorb_cli.commands import console
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import counted
from absorb_cli.reading.options import ReadOptions


@click.command()
@click.argument("data", metavar="SHEET")
@reading_options
@click.option("--network", is_flag=True, help="Keep every arm, for `absorb network`.")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Save the draft as a new .toml file, rather than print it.",
)
@console.quiet_option
def command(
    data: str, reading: ReadOptions, network: bool, output: Path | None, quiet: bool
) -> None:
    """Draft a recipe, which says once what SHEET means.

    The draft fills in what is plain, and has "?" wherever there is a decision to make. Once those
    are replaced, every command takes the recipe in place of the sheet.

    \b
    Example:
      absorb recipe extraction.xlsx -o review.toml
      absorb prepare review.toml --explain
    """
    from absorb_cli.reading.read import draft_recipe
    from absorb_cli.reading.recipes.loading import is_recipe
    from absorb_cli.storage.disk import create, make_folder, uninterrupted, writing_to

    if output and not is_recipe(output):
        raise InputError(f"A recipe's name ends in .toml. Give -o {output.stem}.toml.")
    if output and (output.exists() or output.is_symlink()):
        raise InputError(f"{output} exists, and may hold your edits. Choose another name.")
    folder = output.parent if output else Path()
    draft = draft_recipe(data, reading, for_network=network, folder=folder)
    if output:
        # It gets no receipt: a draft is the user's own file from the start.
        make_folder(folder)
        with writing_to(output), uninterrupted():
            create(output, draft.text.encode())
    else:
        console.print_csv(draft.text)
    if not quiet and (output or draft.questions):
        blanks = counted(len(draft.questions), "blank", "blanks")
        remarks = [f"Saved {output}."] if output else []
        remarks += [f'The draft has {blanks}, marked "?", to fill in.'] if draft.questions else []
        console.note(" ".join(remarks))
