"""Errors name the place and the fix; likely slips get a warning; nothing gives a traceback."""

import contextlib
import math
import re
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from absorb_cli.common.errors import InputError
from absorb_cli.reading import limits
from absorb_cli.studies.prepared import prepared_csv
from tests.reading import reviews
from tests.reading.helpers import (
    WIDE,
    assert_same_studies,
    codes,
    read,
    refusal,
    typed_rows,
    xlsx,
    zipped,
)

COUNTS = "study,outcome,events_t,n_t,events_c,n_c\nA,b,1,9,2,9\n"
MEANS = "study,outcome,mean_t,sd_t,n_t,mean_c,sd_c,n_c\nA,b,1,1,9,2,1,9\n"
RATIOS = "study,y2,s2,rr1,lower1,upper1\nB,1,1,,,\n"
LONG = "study,outcome,measure,yi,sei\nA,b,MD,1,1\n"


@pytest.mark.parametrize(
    ("table", "column", "words"),
    [
        (COUNTS + "A,a,10,9,2,9", "events_t", "10 events among 9"),
        (COUNTS + "A,a,1,9,-2,9", "events_c", "negative"),
        (COUNTS + "A,a,1,9,,9", "events_c", "no value"),
        (COUNTS + "A,a,1,9,high,9", "events_c", "no value"),
        (COUNTS + "A,a,0,0,2,9", "n_t", "no participants"),
        (COUNTS + "A,,1,9,2,9\nA,a,1,9,2,9", "outcome", "no outcome"),
        (MEANS + "A,a,1,-1,9,2,1,9", "sd_t", "negative"),
        (MEANS + "A,a,1,1,9,2,,9", "sd_c", "no value"),
        (RATIOS + "A,1,1,-0.5,-1,1", "rr1", "call it `value`"),
        (RATIOS + "A,1,1,0.5,0,1", "lower1", "Was it rounded"),
        (RATIOS + "A,1,1,0.5,1,0.2", "lower1", "not below the upper"),
        (RATIOS + "A,1,1,0.5,0.2,", "upper1", "no value"),
        (RATIOS + "A,999,999,,,", "y2", "code for no value"),
        (RATIOS + "A,1,NE,,,", "s2", "yet there is an effect"),
        (LONG + "A,b,SMD,2,1\nA,a,MD,1,1", "measure", "one measure"),
        ("study,n,y1,s1,y2,s2\nB,5,1,1,1,1\nA,0,1,1,1,1", "n", "not a size"),
    ],
)
def test_errors_name_line_study_column_and_fix(table, column, words):
    message = refusal(table)
    assert f'line 3, study "A", column "{column}"' in message
    assert words in message
    assert "as a [[result]]" in message or column in ("outcome", "measure")
    assert not re.search(r"\b(Enter|Correct|Clear|Write|Delete)\b", message)


def test_all_errors_come_at_once_in_order():
    table = WIDE.replace("0.19", "0").replace("-0.55,0.34", "x,y").replace("38", "many")
    _, *lines, fix, _ = refusal(table).splitlines()
    assert fix.startswith("The file can stay as it is")
    assert [line.split(":")[0].strip() for line in lines] == [
        'line 2, study "Ahn", column "s2"',
        'line 3, study "Bell", column "y1"',
        'line 3, study "Bell", column "s1"',
        'line 4, study "Cruz", column "n"',
    ]


def test_a_bad_size_in_another_outcome_is_not_used():
    table = "study,outcome,n,yi,sei\nA,a,9,1,1\nA,b,9,1,1\nB,c,-5,1,1\n"
    assert read(table, outcomes=("a", "b")).sizes == pytest.approx([9, math.nan], nan_ok=True)


def test_lines_are_the_file_s_own():
    table = "Title\n\n" + WIDE.replace("Ahn", '"Ahn\net al"').replace("0.34", "0")
    assert 'line 6, study "Bell"' in refusal(table)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (WIDE.splitlines()[0], "no studies"),
        (WIDE.replace("s2", "sd2"), '"y2" has no standard error'),
        (WIDE.replace("y2", "z2"), "outcome 2 has no column of effects"),
        ("study,y2,s2\nA,1,1\n", "outcome 2 alone"),
        (WIDE.replace("Bell", "Bell, 2001"), "7 cells under 6 headers"),
        (WIDE.replace("Bell", '"Bell'), "line 3: a quotation mark"),
        (WIDE + "Total (95% CI),222,-0.4,0.2,0.5,0.2", "pooled result"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text table"),
        ("<html><table/></html>", "not a RevMan 5 review"),
    ],
)
def test_files_that_cannot_be_read(content, words):
    assert words in refusal(content)


def ratio_table(header, rows):
    return f"study,y2,s2,{header}\n" + "".join(f"S{i},-1,1,{r}\n" for i, r in enumerate(rows))


UNLOGGED = ["0.73,0.21", "0.58,0.34", "0.92,0.11", "1.05,0.16", "0.49,0.38"]
NEARLY_EVEN = ["1,0.9,1.111", "2,1.8,2.222", "0.5,0.45,0.556"]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (ratio_table("y1,s1", UNLOGGED), ["ratios_not_logged"]),
        (ratio_table("y1,lower1,upper1", NEARLY_EVEN), ["ratios_not_logged"]),
        (ratio_table("logRR1,s1", UNLOGGED), []),
        (ratio_table("md1,s1", UNLOGGED), []),
        (ratio_table("y1,s1", ["0.05,0.4", "0.7,0.2", "1.3,0.5", "0.6,0.1"]), []),
        (ratio_table("md1,lower1,upper1", ["1,0.5,5"]), ["uneven_interval"]),
        (ratio_table("md1,s1,lower1,upper1", ["1,3,0,2"]), ["error_and_interval_differ"]),
        (WIDE.replace("Bell", "Ahn").replace("Cruz", "Ahn"), ["duplicate_label"]),
        (WIDE.replace("0.34,,", "0.34"), ["short_rows"]),
        (LONG + "A,a,MD,1,1\nB,A ,MD,1,1", ["outcome_spellings"]),
        (WIDE.replace("Bell", "Children,,,,,\nBell"), ["name_without_data"]),
        (LONG + "A,a,HAM-D,1,1", ["unknown_measure"]),
    ],
)
def test_likely_slips(table, expected):
    assert codes(read(table)) == expected


def test_plain_ratios_are_never_fitted_as_differences():
    table = ratio_table("y1,lower1,upper1", ["2,1,4", "1,0.5,2", "3,1,9"])
    assert "Name the measure with --measures" in refusal(table)
    assert read(table, measures="RATIO,auto").effects[:, 0] == pytest.approx(np.log([2, 1, 3]))
    assert read(table, measures="MD").effects[:, 0].tolist() == [2, 1, 3]


def test_near_matches_are_kept_apart_and_pointed_out():
    table = "study,outcome,yi,sei\nAhn 1999,a,1,1\n{},b,1,1\n"
    for other in ("ahn 1999", "Ahn  1999", "Ahn1999", '"Ahn, 1999"'):
        studies = read(table.format(other))
        assert (len(studies), codes(studies)) == (2, ["similar_labels"])
    assert len(read(table.format("Ahn\xa01999"))) == 1
    assert codes(read(table.replace("Ahn 1999", "1.1").format("11"))) == []


def test_a_misspelt_outcome_is_pointed_out():
    table = "study,outcome,yi,sei\nA,pain,1,1\nA,sleep,1,1\nB,pain.,1,1\n"
    assert '"pain" and "pain." were kept as separate' in refusal(table)
    assert codes(read(table, outcomes=("pain", "sleep"))) == ["similar_outcomes"]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: b" " * (limits.MAX_FILE_BYTES + 1), "limit of 50 MB"),
        (lambda: "\n" * 2_000_000 + WIDE, "200,000 rows"),
        (lambda: "x," * limits.MAX_COLUMNS, "2,000 columns"),
        (lambda: WIDE + "A,9,1,1,1,1\n" * limits.MAX_STUDIES, "10,000 studies"),
        (lambda: LONG + "".join(f"A,x{i},,1,1\n" for i in range(2000)), "2,000 outcomes"),
    ],
)
def test_limits(build, words):
    assert words in refusal(build())


def test_a_very_long_cell_is_refused_at_once():
    started = time.process_time()
    assert "is not a number" in refusal(WIDE.replace("0.21", "1" * 100_000 + "x"))
    assert time.process_time() - started < 5


TEXTS = [WIDE, COUNTS + "A,a,0,9,2,9", MEANS + "A,a,1,2,9,2,1,9", RATIOS + "A,1,1,2,1,4"]
TEXTS += [reviews.RM5, reviews.REVMAN_CSV, reviews.DATA_ROWS]
FILES = [text.encode("latin-1") for text in TEXTS]
FILES += [xlsx(Data=typed_rows()), zipped({"r-data-rows.csv": reviews.DATA_ROWS})]
SCRAPS = [b"", b",", b"\n", b'"', b"-", b"0", b"e50", b"e-50", b"NE", b"=", b"'", b"<", b"\xff"]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 4), st.sampled_from(SCRAPS) | st.binary(max_size=3)
)


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(content=st.sampled_from(FILES), edits=st.lists(EDITS, min_size=1, max_size=3))
def test_damaged_files_are_refused_or_give_a_sound_table(content, edits):
    is_review = b"Relapse" in content or b"data-rows" in content
    for share, length, scrap in edits:
        start = int(share * len(content))
        content = content[:start] + scrap + content[start + length :]
    studies = None
    with contextlib.suppress(InputError):
        studies = read(content, with_draft=False, outcomes=("1.1", "1.2") if is_review else None)
    if studies is not None:
        assert ((studies.standard_errors > 0) == studies.estimated).all()
        assert_same_studies(read(prepared_csv(studies), with_draft=False), studies)
