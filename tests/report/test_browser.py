"""The report as a real browser lays it out."""

import html
import io
import itertools
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imsave

from absorb_cli.common.safe_text import printable
from absorb_cli.document import phrases
from absorb_cli.document.figures.pictures import Picture
from absorb_cli.document.figures.strips import strips_of
from tests.report.cases import AWKWARD_LABELS, drawn, fitted, markup_of, sensitivity_of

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

# In pixels. Paper has as many letters to a line as A4 has within the report's margins.
WIDTHS = PHONE, PAPER, LAPTOP = 360, 890, 1280
LAPTOP_HEIGHT = 800
WIDE_CASES = ("one", "plain", "five", "seven")


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("chromium is not on PATH")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [path, *FLAGS, *["--no-sandbox"] * is_root]


def stand_ins(case):
    """Blank pictures with the figures' shapes and captions, which is all that a layout sees."""
    pictures = {}
    for kind, sheets in drawn(case).items():
        for sheet in sheets:
            width, height = sheet.figure.get_size_inches()
            imsave(content := io.BytesIO(), np.zeros((int(10 * height), int(10 * width))))
            strips = strips_of(sheet.tables)
            picture = Picture(kind, sheet.caption, width, content.getvalue(), strips)
            pictures.setdefault(kind, []).append(picture)
    return pictures


def as_if_converged(result):
    """Its verdicts then speak of D, and are as long as a reader's would be."""
    models = {name: replace(fit, converged=True) for name, fit in result.models.items()}
    return replace(result, models=models)


@pytest.fixture(scope="module")
def layouts(chromium, tmp_path_factory):
    """What one run of the browser finds, by page and width."""
    folder, awkward = tmp_path_factory.mktemp("browser"), fitted("awkward")
    pages = {case: markup_of(as_if_converged(fitted(case))) for case in WIDE_CASES}
    pages["awkward"] = markup_of(awkward, sensitivity_of(awkward, 6), stand_ins("awkward"))
    pages["spoiled"] = pages["awkward"] + FAULTS
    for name, markup in pages.items():
        (folder / f"{name}.html").write_text(markup, encoding="utf-8")
    views = [*itertools.product(("awkward", *WIDE_CASES), WIDTHS), ("spoiled", LAPTOP)]
    frames = "".join(f'<iframe src="{n}.html" width="{width}"></iframe>' for n, width in views)
    inspector = folder / "inspect.html"
    inspector.write_text(Path(__file__).with_name("inspect_page.html").read_text() + frames)
    run = subprocess.run(
        [*chromium, f"--user-data-dir={folder / 'profile'}", "--dump-dom", inspector.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    found = re.search(r'<pre id="found">(.+?)</pre>', run.stdout)
    assert found, run.stderr
    return dict(zip(views, json.loads(html.unescape(found[1])), strict=True))


@pytest.mark.parametrize("width", WIDTHS)
def test_nothing_is_clipped_overlapping_unescaped_or_fetched(layouts, width):
    for case in ("awkward", *WIDE_CASES):
        assert layouts[case, width]["faults"] == {}, case
    assert layouts["awkward", width]["figures"] == 8
    assert layouts["awkward", width]["studies"] == list(map(printable, AWKWARD_LABELS))


def test_a_phone_gets_the_forest_as_text_and_no_shrunken_picture(layouts):
    phone, laptop = layouts["awkward", PHONE], layouts["awkward", LAPTOP]
    for text in phrases.study_texts(fitted("awkward").studies, 0, 0.95):
        assert text in phone["forest"]
        assert text not in laptop["forest"]
    assert min(phone["scales"]) >= 89


def test_the_inspection_finds_each_kind_of_fault(layouts):
    kinds = "clipped overlapping injected broken_images external dead_links"
    assert " ".join(layouts["spoiled", LAPTOP]["faults"]) == kinds


@pytest.mark.parametrize("case", ["one", "plain", "five"])
def test_the_verdicts_fit_on_the_first_screen(layouts, case):
    assert 0 < layouts[case, LAPTOP]["verdicts_end"] <= LAPTOP_HEIGHT
