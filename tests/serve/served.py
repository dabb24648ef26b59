"""A real `absorb serve` process, and plain requests to it."""

import http.client
import json
import signal
import subprocess
import sys
from typing import NamedTuple
from urllib.parse import parse_qs, urlencode, urlsplit

import psutil

from tests.processes import PATIENCE_SECONDS, heed_ctrl_c
from tests.support import ROOT


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        assert self.status == 200, self.text
        return json.loads(self.body)


class Served:
    def __init__(self, folder, *arguments):
        self.folder = folder
        words = ["serve", *arguments, "--port", "0", "--no-browser", "-o", folder]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "absorb_cli", *map(str, words)],
            cwd=ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=heed_ctrl_c,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        assert "Traceback" not in self.stop()

    def stop(self, sign=signal.SIGINT):
        """Gives what it printed on standard error."""
        if self.process.returncode is None:
            self.process.send_signal(sign)
            self._said = self.process.communicate(timeout=PATIENCE_SECONDS)[1]
        return self._said

    def descendants(self):
        return [child.pid for child in psutil.Process(self.process.pid).children(recursive=True)]

    def ask(self, method, path, body=None, headers=(), with_token=True):
        sent = {"Authorization": f"Bearer {self.token}"} if with_token else {}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)
        try:
            connection.request(method, path, body, sent | dict(headers))
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def upload(self, files, review=""):
        """`files` are texts or bytes by name. With `review`, they replace its sheet."""
        contents = {n: c.encode() if isinstance(c, str) else c for n, c in files.items()}
        sizes = list(map(len, contents.values()))
        query = urlencode({"name": contents, "size": sizes}, doseq=True)
        path = f"/api/reviews/{review}".rstrip("/")
        return self.ask("POST", f"{path}?{query}", b"".join(contents.values()))

    def get(self, review, part=""):
        return self.ask("GET", f"/api/reviews/{review}/{part}".rstrip("/")).json()

    def change(self, review, **keys):
        """Set keys at the top of the review's recipe."""
        now = self.get(review)
        change = {"revision": now["revision"], "document": now["document"] | keys}
        return self.ask("PUT", f"/api/reviews/{review}", json.dumps(change))
