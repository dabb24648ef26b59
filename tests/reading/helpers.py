"""Small inputs, and ways to read and compare them."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import draft_recipe, read_studies, source_from_bytes
from absorb_cli.reading.recipes.loading import parse_recipe
from absorb_cli.studies.prepared import prepared_csv
from tests.support import make_studies

DATA = Path(__file__).parent / "data"
WIDE = """\
study,n,y1,s1,y2,s2
Ahn,120,-0.31,0.21,0.42,0.19
Bell,64,-0.55,0.34,,
Cruz,38,,,0.91,0.35
"""
EXPECTED = make_studies(
    [(120, -0.31, 0.21, 0.42, 0.19), (64, -0.55, 0.34, None, None), (38, None, None, 0.91, 0.35)]
)


def read(content, *, with_draft=True, **options):
    """Read an input, and check that its draft gives the very same table."""
    source = source_from_bytes(content.encode() if isinstance(content, str) else content, "input")
    studies = read_studies(source, **options)
    if with_draft:
        assert_draft_reads_back(source, ReadOptions(**options), studies)
    return studies


def assert_draft_reads_back(source, options, studies):
    recipe = parse_recipe(draft_recipe(source, options).text, "draft.toml")
    assert prepared_csv(read_studies(replace(source, recipe=recipe))) == prepared_csv(studies)


def cook(folder, sheet, recipe, read=read_studies, **options):
    """Read a sheet by a recipe, which need not name its file."""
    (folder / "sheet.csv").write_bytes(sheet.encode() if isinstance(sheet, str) else sheet)
    opening = "" if re.search("^file =", recipe, re.MULTILINE) else 'file = "sheet.csv"\n'
    (folder / "r.toml").write_text(opening + recipe, "utf-8")
    return read(folder / "r.toml", **options)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, with_draft=False, **options)
    return str(caught.value)


def codes(studies):
    return [notice.code for notice in studies.warnings]


def assert_same_numbers(actual, expected=EXPECTED, tolerance=1e-12):
    for name in ("sizes", "effects", "standard_errors"):
        np.testing.assert_allclose(
            getattr(actual, name), getattr(expected, name), rtol=tolerance, atol=tolerance
        )


def assert_same_studies(actual, expected):
    assert_same_numbers(actual, expected, tolerance=0)
    assert actual.labels == expected.labels
    assert actual.outcomes == expected.outcomes
    assert actual.not_estimable.tolist() == expected.not_estimable.tolist()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def xlsx(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def typed_rows(text=WIDE):
    """A CSV's rows as a spreadsheet holds them."""

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [[typed(cell) for cell in line.split(",")] for line in text.splitlines()]
