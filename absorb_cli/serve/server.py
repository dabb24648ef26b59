"""Listen on this machine alone, until told to stop."""

import os
import socket
import sys
import threading
import webbrowser

import uvicorn
from starlette.types import ASGIApp

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8765
# How long a request in progress may delay the end.
_SHUTDOWN_SECONDS = 2


def listen(port: int | None) -> socket.socket:
    """On `port`, or else on the usual one if it is free, or else on any."""
    for candidate in (USUAL_PORT, 0) if port is None else (port,):
        try:
            return socket.create_server((LOOPBACK, candidate))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
    raise InputError(
        f"Cannot listen on port {candidate}: {reason}. Choose another with " + option("port") + "."
    )


def address(listener: socket.socket, token: str, place: str = "") -> str:
    """`place` is the review and the step for the page to show."""
    front = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
    return f"{front}#{place}" if place else front


def open_browser(url: str) -> None:
    # With no screen, Python would start a text browser in our terminal.
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


def serve(app: ASGIApp, listener: socket.socket) -> None:
    config = uvicorn.Config(
        app,
        log_level="error",
        lifespan="on",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    uvicorn.Server(config).run([listener])
