"""`absorb serve`."""

from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import (
    MODEL_FIELDS,
    MODERATOR_FIELDS,
    NETWORK_FIELDS,
    SAMPLING_FIELDS,
    output_option,
    settings_options,
)
from absorb_cli.commands.several_values import Several

if TYPE_CHECKING:
    from absorb_cli.reading.recipes.keys import Key

_USUAL_FOLDER = Path("absorb-reviews")
_FIELDS = {"fit": (*MODEL_FIELDS, *MODERATOR_FIELDS, *SAMPLING_FIELDS), "network": NETWORK_FIELDS}


@click.command(short_help="Do the whole review in a browser.")
@click.argument("file", required=False, type=click.Path(readable=False, path_type=Path))
@output_option(f"Keep each review and its results here.  [default: {_USUAL_FOLDER}]")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="Listen on this port; 0 takes any.  [default: 8765, or any if that is taken]",
)
@click.option("--no-browser", is_flag=True, help="Print the address, but do not open it.")
def command(file: Path | None, output: Path | None, port: int | None, no_browser: bool) -> None:
    """Go from a sheet to a report in a browser, on this computer alone.

    FILE is a sheet, a RevMan file or a recipe to start with. It is copied, and never changed.
    The page's address is printed; Ctrl-C stops it.

    \b
    Examples:
      absorb serve
      absorb serve extraction.xlsx -o reviews --no-browser
    """
    from absorb_cli.serve import server
    from absorb_cli.serve.app import build_app
    from absorb_cli.serve.guards import Tokens
    from absorb_cli.serve.opening import open_path
    from absorb_cli.serve.vocabulary import vocabulary
    from absorb_cli.serve.workspace import Workspace
    from absorb_cli.storage.output import OutputFolder

    workspace, tokens = Workspace(output or _USUAL_FOLDER), Tokens()
    OutputFolder(workspace.path).claim([])
    with server.listen(port) as listener:
        review = open_path(workspace, file, resumes=True) if file else None
        place = f"{quote(review.path.name)}/sheet" if review else ""
        app = build_app(workspace, vocabulary(workspace.path, _fit_keys(), _FIELDS), tokens)
        console.note(f"Open this address. Your work is saved in {workspace.path}; Ctrl-C stops.")
        console.print_text(server.address(listener, tokens.lasting, place))
        if not no_browser:
            server.open_browser(server.address(listener, tokens.issue_single_use(), place))
        server.serve(app, listener)


def _fit_keys() -> dict[str, "Key"]:
    """The keys of a recipe's [fit], which are the commands' own options."""
    from absorb_cli.reading.recipes.keys import Key

    names = dict.fromkeys(name for own in _FIELDS.values() for name in own)
    probe = click.command()(settings_options(*names)(lambda settings: None))
    keys = {}
    for option in probe.params:
        assert isinstance(option, click.Option)
        choices = tuple(option.type.choices) if isinstance(option.type, click.Choice) else ()
        is_list = option.nargs > 1 or isinstance(option.type, Several)
        kind = "text" if choices else "numbers" if is_list else "number"
        usual = f" [default: {option.default}]" if option.default and option.name != "model" else ""
        description = f"{option.help}{usual}"
        keys[str(option.name)] = Key("flag" if option.is_flag else kind, description, choices)
    return keys
