"""The routes."""

import json
import mimetypes
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import quote

import jinja2
import msgspec
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from absorb_cli.common.errors import AbsorbError, InputError
from absorb_cli.common.safe_text import printable
from absorb_cli.reading.limits import MAX_RECIPE_BYTES
from absorb_cli.serve import registry
from absorb_cli.serve.analyses import Analyses
from absorb_cli.serve.desk import Desk
from absorb_cli.serve.edits.base import BoxError
from absorb_cli.serve.guards import REPORT_POLICY, Guard, Tokens
from absorb_cli.serve.opening import Files, TooLargeError, check_offer
from absorb_cli.serve.replies import Session
from absorb_cli.serve.vocabulary import vocabulary
from absorb_cli.serve.voice import on_page
from absorb_cli.serve.workspace import ConflictError, NotHereError, ReviewFolder, Workspace
from absorb_cli.storage.names import REPORT_FILE
from absorb_cli.version import __version__

_HERE = Path(__file__).resolve().parent
_STATUSES: dict[type[Exception], int] = {NotHereError: 404, ConflictError: 409, TooLargeError: 413}


def build_app(workspace: Workspace, tokens: Tokens) -> ASGIApp:
    desk, page = Desk(workspace), _page()
    session = Session(
        token=tokens.lasting, files_token=tokens.for_files, vocabulary=vocabulary(workspace.path)
    )

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        try:
            yield
        finally:
            desk.close()

    # A system's own table may call scripts plain text, which a browser then refuses to run.
    mimetypes.add_type("text/javascript", ".js")
    review = "/api/reviews/{review}"
    app = Starlette(
        routes=[
            Route("/", lambda _: HTMLResponse(page)),
            Mount("/static", StaticFiles(directory=_HERE / "static")),
            Route("/api/session", lambda _: _json(session)),
            Route("/api/reviews", _reviews, methods=["GET", "POST"]),
            Route(review, _review, methods=["GET", "PUT", "POST", "PATCH", "DELETE"]),
            Route(f"{review}/reading", _reading),
            Route(f"{review}/cells", _cells),
            Route(f"{review}/treatments", _treatments),
            Route(f"{review}/registry", _registry, methods=["GET", "POST"]),
            Route(f"{review}/whole", _whole),
            Route(f"{review}/result", _result),
            Route(f"{review}/run", _run, methods=["GET", "POST", "DELETE"]),
            Route(f"{review}/files/{{file}}", _file),
        ],
        exception_handlers=dict.fromkeys((AbsorbError, OSError, ClientDisconnect), _refusal),
        lifespan=lifespan,
    )
    app.state.desk = desk
    return Guard(app, tokens)


def _page() -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"), autoescape=True, trim_blocks=True
    )
    return environment.get_template("page.html").render(version=__version__)


async def _reviews(request: Request) -> Response:
    desk = _desk(request)
    if request.method != "POST":
        return await _answer(desk.listing)
    if sample := request.query_params.get("sample"):
        return await _answer(desk.open_sample, sample)
    return await _answer(desk.open_upload, await _uploaded(request))


async def _review(request: Request) -> Response:
    desk, review = _desk(request), _review_of(request)
    if request.method == "POST":
        revision = request.query_params.get("revision")
        return await _answer(desk.replace_sheet, review, await _uploaded(request), revision)
    if request.method == "PATCH":
        return await _answer(desk.rename, review, request.query_params.get("name", ""))
    if request.method == "DELETE":
        return await _answer(desk.delete, review)
    if request.method != "PUT":
        return await _answer(desk.describe, review)
    try:
        change = json.loads(await _body(request, MAX_RECIPE_BYTES))
    except (ValueError, RecursionError):
        raise InputError("The recipe must be sent as JSON.") from None
    return await _answer(desk.save, review, change)


def _reading(request: Request) -> Response:
    return _json(_desk(request).reading(_review_of(request), _count(request, "outcome")))


def _cells(request: Request) -> Response:
    desk, review, outcome = _desk(request), _review_of(request), _count(request, "outcome")
    if "column" not in request.query_params:
        return _json(desk.cells(review, outcome, _count(request, "start")))
    rule = _count(request, "rule") if "rule" in request.query_params else None
    return _json(desk.values(review, outcome, _count(request, "column"), rule))


def _treatments(request: Request) -> Response:
    return _json(_desk(request).treatments(_review_of(request), _count(request, "outcome")))


def _registry(request: Request) -> Response:
    review, query = _review_of(request), request.query_params
    if request.method == "POST":
        asked = (query.get(name, "") for name in ("study", "condition", "intervention"))
        return _json(registry.fetch(review, *asked))
    if "study" not in query:
        return _json(registry.overview(review))
    row = _count(request, "row") if "row" in query else None
    choice = registry.RegistryChoice(_count(request, "candidate"), row, query.getlist("arm"))
    return _json(registry.lookup(review, query["study"], query.get("outcome", ""), choice))


def _whole(request: Request) -> Response:
    return _json(_desk(request).whole(_review_of(request)))


def _result(request: Request) -> Response:
    study, outcome = (request.query_params.get(name, "") for name in ("study", "outcome"))
    return _json(_desk(request).result_form(_review_of(request), study, outcome))


def _run(request: Request) -> Response:
    desk, review = _desk(request), _review_of(request)
    if request.method == "POST":
        query = request.query_params
        return _json(desk.start(review, query.get("task", ""), query.get("revision")))
    return _json(desk.cancel(review) if request.method == "DELETE" else desk.run(review))


def _file(request: Request) -> Response:
    name = request.path_params["file"]
    content = Analyses(_review_of(request)).file(name, request.query_params.get("version"))
    if name == REPORT_FILE:
        return HTMLResponse(content, headers={"Content-Security-Policy": REPORT_POLICY})
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, media_type="application/octet-stream")


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


def _review_of(request: Request) -> ReviewFolder:
    return _desk(request).workspace.review(request.path_params["review"])


def _count(request: Request, name: str) -> int:
    return _whole_number(request.query_params.get(name, "0"))


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 19):
        raise InputError(f'"{text[:40]}" is not a whole number.')
    return int(text)


async def _uploaded(request: Request) -> Files:
    """The files come end to end in the body, with their names and sizes in the address."""
    names = request.query_params.getlist("name")
    sizes = list(map(_whole_number, request.query_params.getlist("size")))
    check_offer(names, sizes)
    body = await _body(request, sum(sizes))
    if len(body) != sum(sizes):
        raise InputError("The upload was cut short. Try again.")
    return {name: body[sum(sizes[:i]) : sum(sizes[: i + 1])] for i, name in enumerate(names)}


async def _body(request: Request, most: int) -> bytes:
    """Refused by its stated length before any is read, and again if it runs over."""
    refusal = TooLargeError(f"The request is larger than the {most:,} bytes that it may be.")
    if _whole_number(request.headers.get("content-length", "0")) > most:
        raise refusal
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise refusal
    return bytes(body)


async def _answer(work: Callable[..., object], *arguments: object) -> Response:
    """Off the event loop, so that a long reading delays no other request."""
    return _json(await run_in_threadpool(work, *arguments))


def _json(reply: object) -> Response:
    # As ASCII, since a file's names may hold what UTF-8 cannot.
    text = json.dumps(reply, allow_nan=False, default=msgspec.to_builtins)
    return Response(text, media_type="application/json")


def _refusal(_: Request, error: Exception) -> Response:
    text = printable(on_page(error)).encode(errors="backslashreplace")
    headers = (
        {"Absorb-Box": quote(error.box, errors="replace")} if isinstance(error, BoxError) else None
    )
    return PlainTextResponse(text, _STATUSES.get(type(error), 400), headers)
