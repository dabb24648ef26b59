"""What holds of the report of every kind of analysis, as HTML and in Word."""

import io
import re
import zipfile
from dataclasses import replace

import docx
import pytest

from absorb_cli import load_result
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.document.blocks import Answer, Document, Section, Table
from absorb_cli.document.missing_tables import matrix_table
from absorb_cli.document.word import word_bytes
from absorb_cli.studies.table import GapRemark
from tests.report.cases import wide_studies
from tests.report.kinds import KINDS, both_texts, document_of, result_of

NUMBER = r"[−<>]?\d[\d,]*(?:\.\d+)?%?"
every_kind = pytest.mark.parametrize("kind", KINDS)


def blocks_of(content, *anchors):
    chosen = (each for each in content.sections if not anchors or each.anchor in anchors)
    return [block for section in chosen for block in section.blocks]


@every_kind
def test_it_opens_with_the_question_the_answer_and_how_far_to_trust_it(kind):
    content = document_of(kind, result_of(kind))
    answers = [block for block in blocks_of(content, "verdict") if isinstance(block, Answer)]
    for text in both_texts(content):
        places = [text.index(each) for each in ("Question.", answers[0].conclusion, "How far to")]
        assert places == sorted(places)
        assert places[0] < 150
        for phrase in ("Whom to write to", "It depends on the favoured side", "PLoS ONE 8(7)"):
            assert phrase in text


@every_kind
def test_every_warning_is_in_both_and_neither_names_a_flag_even_once_saved(kind, tmp_path):
    result = result_of(kind, converged=False)
    doubt = Notice("x", "Ames is odd." + advice(" Try " + option("likelihood", "full") + "."))
    replace(result, warnings=(*result.warnings, doubt)).save(tmp_path)
    assert "--likelihood full" in (tmp_path / "result.json").read_text()
    in_html, in_word = both_texts(document_of(kind, load_result(tmp_path)))
    for text in (in_html, in_word):
        assert "Ames is odd." in text
        assert "model has not converged: " in text
        assert "Not converged: do not rely" in text
        assert not re.search(r"--\w|`", text)
    assert "Try the full likelihood." in in_html
    assert not re.search("Try |Raise ", in_word)


@every_kind
def test_every_estimate_in_the_prose_stands_in_a_table(kind):
    content = document_of(kind, result_of(kind))
    tabled = " ".join(
        getattr(cell, "text", cell)
        for table in blocks_of(content)
        if isinstance(table, Table)
        for group in table.groups
        for cell in (table.caption, group.title, group.note, *sum(group.rows, []))  # noqa: RUF017
    )
    prose = " ".join(
        " ".join([block.conclusion, block.qualification, *block.figures.values()])
        if isinstance(block, Answer)
        else block
        for block in blocks_of(content, "verdict", "results", "moderators")
        if isinstance(block, str | Answer)
    )
    prose = re.sub(r"95% \w+ interval ", "", prose)
    intervals = re.findall(rf"({NUMBER}) \(({NUMBER} to {NUMBER})\)", prose)
    others = [n for n in re.findall(NUMBER, prose) if re.search(r"[.%]", n)]
    assert len(intervals) >= 4
    assert [each for each in intervals if " ".join(each) not in re.sub("[()]", "", tabled)] == []
    assert set(others) - set(re.findall(NUMBER, tabled)) == set()


@every_kind
def test_the_methods_count_the_studies_as_the_heading_does(kind):
    content = document_of(kind, result_of(kind))
    count = re.search(r"\d+ studies", content.byline)[0]
    assert f"the {count}" in " ".join(blocks_of(content, "methods"))


def test_the_results_give_what_the_methods_promise():
    content = document_of("pairwise", result_of("pairwise"))
    methods, results = (" ".join(blocks_of(content, name)) for name in ("methods", "results"))
    for promised, given in (("by D, the", "(D = 0."), ("Egger's", "Egger's test gave p")):
        assert (promised in methods, given in results) == (True, True)


@every_kind
def test_a_note_on_a_gap_stands_under_its_study_even_once_saved(kind, tmp_path):
    result = result_of(kind)
    table = KINDS[kind].table_of(result)
    noted = replace(table, gap_notes=(GapRemark(len(table.labels) - 1, 0, "Asked <twice>"),))
    KINDS[kind].with_table(result, noted).save(tmp_path)
    content = document_of(kind, load_result(tmp_path))
    *_, study, (remark,) = blocks_of(content, "reported")[-1].groups[0].rows
    assert study[0].startswith(table.labels[-1])
    assert all(text.count(remark.text) and "Asked <twice>" in text for text in both_texts(content))


def test_in_word_a_wide_table_is_split_before_any_word_is():
    matrix = matrix_table(wide_studies(7))
    content = Document("", "", "", [Section("", "", [matrix])], {})
    parts = docx.Document(io.BytesIO(word_bytes(content))).tables
    assert sum(len(part.columns) - 2 for part in parts) == 7
    for column in (column for part in parts for column in part.columns):
        words = re.split(r"[\s-]", " ".join(cell.text for cell in column.cells))
        # Bold Arial of this size averages 1.7 mm a letter, within margins of 4.
        assert column.width.mm >= 4 + 1.7 * max(map(len, words))


def test_the_word_file_is_not_its_templates():
    with zipfile.ZipFile(io.BytesIO(word_bytes(Document("T", "S", "", [], {})))) as word:
        properties, settings = (
            word.read(n).decode() for n in ("docProps/core.xml", "word/settings.xml")
        )
        assert "docProps/thumbnail.jpeg" not in word.namelist()
    assert not re.search("2013|python-docx", properties)
    assert re.search(r'"compatibilityMode"[^>]*w:val="15"', settings)


@pytest.mark.parametrize("kind", ["pairwise", "subgroups"])
def test_an_unsuited_model_draws_no_conclusion_and_says_so_in_words(kind, tmp_path):
    result = result_of(kind, suited=False)
    result.save(tmp_path)
    for text in both_texts(document_of(kind, load_result(tmp_path))):
        assert "call for priors for typical heterogeneity" in text
        assert not re.search(r"--\w|`|favours the|significant before", text)
    assert "--priors" not in repr(result)
