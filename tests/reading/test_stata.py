"""Stata files."""

import io
import re
import struct

import numpy as np
import pandas as pd
import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.files.source import READABLE_SUFFIXES
from absorb_cli.reading.files.stata import is_stata, stata_grid


def dta(columns, **options):
    buffer = io.BytesIO()
    pd.DataFrame(columns).to_stata(buffer, write_index=False, byteorder="<", **options)
    return buffer.getvalue()


def shown(content, encoding=None):
    return [list(map(text_of, row.cells)) for row in stata_grid(content, encoding).rows]


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_values_are_read_as_stata_shows_them(version):
    columns = {
        "study": ["Müller", "Bell"],
        "outcome": np.array([2, 1], dtype="int8"),
        "yi": np.array([0.42, np.nan], dtype="float32"),
        "ni": [120, 999],
    }
    labels = {"outcome": {1: "Pain", 2: "Death"}, "ni": {999: "not reported"}}
    content = dta(columns, version=version, value_labels=labels)
    assert is_stata(content)
    assert shown(content) == [
        list(columns),
        ["Müller", "Death", "0.42", "120"],
        ["Bell", "Pain", "", "not reported"],
    ]


def test_stata_8_has_shorter_formats_before_its_labels():
    columns = {"id": np.array([1, 2], dtype="int8"), "outcome": np.array([2, 1], dtype="int8")}
    content = dta(columns, version=114, value_labels={"outcome": {1: "Pain", 2: "Death"}})
    # Format 113 is 114 with 12 bytes for each variable's display format, rather than 49.
    old = re.sub(rb"(%8\.0g\0{7})\0{37}", rb"\1", b"\x71" + content[1:])
    assert len(content) - len(old) == 2 * 37
    assert shown(old) == [["id", "outcome"], ["1", "Death"], ["2", "Pain"]]


def test_missing_codes_are_gaps_with_the_reasons_that_label_them():
    dot_a = 2_147_483_622
    labels = {"y1": {dot_a: "not estimable", dot_a + 1: "lost in the post"}}
    content = dta({"y1": np.array([7001, 7002, 7003, 5], dtype="int32")}, value_labels=labels)
    for offset in range(3):
        content = content.replace(*(struct.pack("<i", first + offset) for first in (7001, dot_a)))
    assert shown(content) == [["y1"], ["not estimable"], [""], [""], ["5"]]
    assert stata_grid(content, None).rows[2].cell(0).label == "lost in the post"


@pytest.mark.parametrize(("saved_as", "given"), [("utf-8", None), ("cp1250", "cp1250")])
def test_an_old_file_s_text_need_not_be_latin_1(saved_as, given):
    content = dta({"study": ["Dvořák".encode(saved_as).decode("latin-1")]}, version=114)
    assert shown(content, given)[1] == ["Dvořák"]


def test_a_damaged_file_is_refused():
    with pytest.raises(InputError, match="Stata file is damaged"):
        stata_grid(dta({"y1": [1.0, 2.0]})[:-5], None)


def test_text_is_not_taken_for_stata_and_folders_are_searched_for_it():
    assert not any(is_stata("study,n".encode(name)) for name in ("utf-8", "utf-16-le"))
    assert ".dta" in READABLE_SUFFIXES
