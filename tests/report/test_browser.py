"""The report as a real browser lays it out."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from absorb_cli.report.page import write_report
from absorb_cli.safe_text import printable
from tests.report.cases import AWKWARD_LABELS, fitted, save, sensitivity_of

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # So that the inspecting page can look into the report's frame.
    "--allow-file-access-from-files",
]
# One of each fault, to show that the inspection can find it.
FAULTS = """
<style>body { overflow-wrap: normal } figcaption { margin-top: -50px !important }</style>
<b id="injected"></b><img src="elsewhere.png"><a href="#nowhere">link</a>
"""


@pytest.fixture
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("chromium is not on PATH")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [path, *FLAGS, *["--no-sandbox"] * is_root]


def test_nothing_is_clipped_overlapping_unescaped_or_fetched(chromium, tmp_path):
    result = fitted("awkward")
    write_report(save(tmp_path, result, sensitivity_of(result, left_out=6)))
    markup = (tmp_path / "report.html").read_text(encoding="utf-8")
    (tmp_path / "spoiled.html").write_text(markup + FAULTS, encoding="utf-8")
    inspector = Path(shutil.copy(Path(__file__).with_name("inspect_page.html"), tmp_path))
    run = subprocess.run(
        [*chromium, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", inspector.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    found = re.search(r'<pre id="found">(.+?)</pre>', run.stdout)
    assert found, run.stderr
    phone, desktop, spoiled = json.loads(html.unescape(found[1]))
    sound = {"faults": {}, "figures": 9, "studies": list(map(printable, AWKWARD_LABELS))}
    assert phone == sound
    assert desktop == sound
    kinds = "clipped overlapping injected broken_images external dead_links"
    assert " ".join(spoiled["faults"]) == kinds
