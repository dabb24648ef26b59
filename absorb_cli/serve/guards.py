"""Who may talk to the server, and what its pages may load."""

import re
import secrets
from dataclasses import dataclass, field

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Any port, since an ssh tunnel may arrive on another than ours.
_LOOPBACK_HOST = re.compile(r"(?:127\.0\.0\.1|localhost|\[::1\])(?::(?P<port>[0-9]{1,5}))?")
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
# The report carries its own styles and pictures, and has no scripts.
REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'self'; sandbox allow-same-origin"
)
_HEADERS = {
    "Content-Security-Policy": _PAGE_POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# The page's own code holds nothing of the user's, and a reload must find it without a token.
_PUBLIC_PATH = re.compile(r"/|/static/.*")
_FILE_PATH = re.compile(r"/api/reviews/[^/]+/files/[^/]+")
_NO_TOKEN = (
    "This page needs the whole address that “absorb serve” printed, with its token. "
    "The token is new each time that it starts."
)


@dataclass
class Tokens:
    """The printed token, one for links to the results, and any that are good for one visit."""

    lasting: str = field(default_factory=secrets.token_urlsafe)
    for_files: str = field(default_factory=secrets.token_urlsafe)
    _single_use: set[str] = field(default_factory=set)

    def issue_single_use(self) -> str:
        """For a browser's command line, which the machine's other users can read."""
        token = secrets.token_urlsafe()
        self._single_use.add(token)
        return token

    def admit(self, offered: str) -> bool:
        if offered in self._single_use:
            self._single_use.remove(offered)
            return True
        return _matches(offered, self.lasting)


@dataclass(frozen=True)
class Guard:
    """Middleware that checks a request's Host, Origin and token before its body is read.

    It sets no cookie, since a browser would send that to every port of this machine. The page keeps
    the token in its origin's own storage.
    """

    app: ASGIApp
    tokens: Tokens

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request, app = Request(scope), self.app
        host = _LOOPBACK_HOST.fullmatch(request.headers.get("host", ""))
        if not host:
            app = PlainTextResponse("absorb answers only at 127.0.0.1 or localhost.", 403)
        elif _is_from_another_page(request, host[0]):
            app = PlainTextResponse("absorb answers only its own page.", 403)
        elif not self._admits(request, host["port"] or "80"):
            app = PlainTextResponse(_NO_TOKEN, 403)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await app(scope, receive, send_with_headers)

    def _admits(self, request: Request, port: str) -> bool:
        path, in_address = request.scope["path"], request.query_params.get("token", "")
        if _PUBLIC_PATH.fullmatch(path):
            return True
        if _FILE_PATH.fullmatch(path) and _matches(in_address, self.tokens.for_files):
            return True
        in_header = request.headers.get("authorization", "").removeprefix("Bearer ")
        # A program may still send it as a cookie of its own making.
        in_cookie = request.cookies.get(f"absorb-{port}", "")
        return any(map(self.tokens.admit, (in_header, in_address, in_cookie)))


def _matches(offered: str, token: str) -> bool:
    return secrets.compare_digest(offered.encode(errors="replace"), token.encode())


def _is_from_another_page(request: Request, host: str) -> bool:
    if request.headers.get("origin", f"http://{host}") != f"http://{host}":
        return True
    # Images, scripts and links send no Origin. Another page may link to the front page alone.
    is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    return is_foreign and request.scope["path"] != "/"
