"""The Word report, as python-docx reads it back."""

import io
import re
import shutil
import subprocess

import docx
import pytest

from absorb_cli.analyses.outputs import write_reports
from absorb_cli.document.blocks import Document, Group, Section, Table
from absorb_cli.document.word import word_bytes
from tests.report.cases import AWKWARD_LABELS, fitted, save, sensitivity_of


def word_report(folder, result, sensitivity=None):
    write_reports(save(folder, result, sensitivity, keep_draws=False))
    return folder / "report.docx"


def rows_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    result = fitted("plain")
    return word_report(tmp_path_factory.mktemp("plain"), result, sensitivity_of(result))


def test_it_holds_the_tables_the_figures_and_the_text(plain):
    document, result = docx.Document(plain), fitted("plain")
    headings = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    assert headings == re.findall("<h2>(.*)</h2>", plain.with_suffix(".html").read_text("utf-8"))
    findings, matrix = rows_of(document.tables[0]), rows_of(document.tables[-1])
    assert findings[0][-1] == "Certainty (GRADE)"
    corrected = next(row for row in findings if row[0] == "Corrected")
    assert float(corrected[1].split()[1]) == pytest.approx(
        result.findings[0].corrected.estimate, abs=0.005
    )
    assert corrected[-1] == ""
    assert set(result.studies.labels) <= {row[0] for row in matrix}
    text = "\n".join(p.text for p in document.paragraphs)
    assert "random-effects meta-analysis" in text
    assert "Sensitivity analysis of “Outcome 1”" in text
    captions = [p.text for p in document.paragraphs if p.text.startswith("Figure ")]
    assert len(captions) == len(document.inline_shapes) >= 4


def test_long_cells_leave_the_other_columns_room_for_their_words():
    long = "1.374 (1.281 to 1.476), or so"
    table = Table(["Outcome", "A", "B", "C", "D", "Certainty"], [Group([["x", *[long] * 4, ""]])])
    (found,) = docx.Document(
        io.BytesIO(word_bytes(Document("", "", "", [Section("", "", [table])], {})))
    ).tables
    widths = [column.width.mm for column in found.columns]
    assert sum(widths) == pytest.approx(170, abs=0.5)
    # "Certainty" is 13 mm wide in bold, within margins of 4.
    assert 17 < widths[-1] < widths[1]


def test_the_same_results_give_the_same_bytes(plain, tmp_path):
    result = fitted("plain")
    assert word_report(tmp_path, result, sensitivity_of(result)).read_bytes() == plain.read_bytes()


def test_users_text_stays_text_and_an_unconverged_fit_is_marked(tmp_path):
    document = docx.Document(io.BytesIO(word_report(tmp_path, fitted("awkward")).read_bytes()))
    labels = {row[0] for row in rows_of(document.tables[-1])}
    assert set(AWKWARD_LABELS[:3]) <= labels
    assert not any("\u202e" in label for label in labels)
    assert [p.text for p in document.paragraphs if p.style.name == "Alarm"]


def test_a_users_own_report_docx_stays_and_does_not_stop_the_html(tmp_path):
    (tmp_path / "report.docx").write_bytes(b"mine")
    notices = write_reports(save(tmp_path, fitted("one"), keep_draws=False))
    assert (tmp_path / "report.docx").read_bytes() == b"mine"
    assert (tmp_path / "report.html").is_file()
    assert "report.docx was not written" in notices[-1].message


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not here")
def test_libreoffice_opens_it(plain, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "txt:Text", "--outdir", tmp_path]
    subprocess.run([*command, plain], check=True, capture_output=True)
    assert "Table 1. Summary of findings" in (tmp_path / "report.txt").read_text(errors="replace")
