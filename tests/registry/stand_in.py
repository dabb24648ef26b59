"""A stand-in for the registry's API, on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.processes import PATIENCE_SECONDS

PAGE = 2


class StandIn(ThreadingHTTPServer):
    """`faults` are its next replies: "silent", "cut", bytes, or a status with its headers."""

    def __init__(self, *records):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.records = {r["protocolSection"]["identificationModule"]["nctId"]: r for r in records}
        self.aliases, self.faults, self.asked = {}, [], []
        self.address = f"http://127.0.0.1:{self.server_port}/api/v2"
        self.is_closing = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()
        return self

    def __exit__(self, *_):
        self.is_closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        server.asked.append(self.path.removeprefix("/api/v2/"))
        name, fault = url.path.rpartition("/")[2], server.faults.pop(0) if server.faults else None
        if fault == "silent":
            server.is_closing.wait(PATIENCE_SECONDS)
        elif fault == "cut":
            self._reply(200, b'{"protocolSection"', {"Content-Length": 5000})
        elif isinstance(fault, bytes):
            self._reply(200, fault)
        elif fault:
            self._reply(fault[0], b"No.", fault[1])
        elif name == "studies":
            start, every = int(dict(parse_qsl(url.query)).get("pageToken", 0)), server.records
            page = {"studies": [*every.values()][start : start + PAGE]}
            page |= {"nextPageToken": str(start + PAGE)} if start + PAGE < len(every) else {}
            self._reply(200, json.dumps(page).encode())
        elif name in server.aliases:
            self._reply(301, b"", {"Location": f"/api/v2/studies/{server.aliases[name]}"})
        elif name in server.records:
            self._reply(200, json.dumps(server.records[name]).encode())
        else:
            self._reply(404, b"Not found.")

    def _reply(self, status, body, headers=()):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(headers)).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
