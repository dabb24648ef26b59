"""Start the `absorb` that is named, and check that its page, a script and a sample are served."""

import subprocess
import sys
import tempfile
import urllib.request

opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
with tempfile.TemporaryDirectory() as folder:
    command = [sys.argv[1], "serve", "--port", "0", "--no-browser", "-o", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            home, token = server.stdout.readline().strip().split("?")
            for place, body in (
                ("?", None),
                ("static/main.js?", None),
                ("api/session?", None),
                ("api/reviews?sample=depression_network.toml&", b""),
            ):
                with opener.open(home + place + token, body, timeout=120) as answer:
                    if not answer.read():
                        sys.exit(f"Nothing came from /{place}")
        finally:
            server.terminate()
