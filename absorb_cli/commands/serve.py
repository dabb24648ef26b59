"""`absorb serve`."""

from pathlib import Path
from urllib.parse import quote

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import output_option

_USUAL_FOLDER = Path("absorb-reviews")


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
    from absorb_cli.serve.opening import namesake_notice, open_path
    from absorb_cli.serve.workspace import Workspace
    from absorb_cli.storage.output import OutputFolder

    workspace, tokens = Workspace(output or _USUAL_FOLDER), Tokens()
    OutputFolder(workspace.path).claim([])
    with server.listen(port) as listener:
        review = open_path(workspace, file, resumes=True) if file else None
        place = f"{quote(review.path.name)}/sheet" if review else ""
        app = build_app(workspace, tokens)
        console.note(f"Open this address. Your work is saved in {workspace.path}; Ctrl-C stops.")
        if review:
            console.warn(namesake_notice(workspace, review))
        console.print_text(server.address(listener, tokens.lasting, place))
        if not no_browser:
            server.open_browser(server.address(listener, tokens.issue_single_use(), place))
        server.serve(app, listener)
