"""RevMan files that are not quite XML."""

import pytest

from tests.reading.helpers import assert_same_numbers, codes, read, refusal
from tests.reading.reviews import RM5

CHOICE = {"outcomes": ("1.2", "1.1")}
SOUND = read(RM5.encode("latin-1"), **CHOICE)


def edited(old, new):
    assert old in RM5
    return RM5.replace(old, new).encode("latin-1")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Pain & fever", None),
        ("R&D; A&E", None),
        ("Pain < 3, age <65, p<0.05, x <= 2", None),
        ("Pain <LLOQ or <median> or a<b and c>d", None),
        ("Pain&nbsp;at 38&deg;C &ge; 2 &amp; &#233;", "Pain at 38°C ≥ 2 & é"),
        ("<I>Pain</I> & <![CDATA[a & <b>]]><!-- & < -->", "Pain & a & <b>"),
        ("Pain\x0bscore", "Pain score"),
    ],
)
def test_stray_characters_are_read_as_text(typed, meant):
    studies = read(edited("<NAME>Pain", f"<NAME>{typed}"), **CHOICE)
    assert studies.outcomes[0].name == (meant or typed)
    assert_same_numbers(studies, SOUND)
    assert set(codes(studies)) - set(codes(SOUND)) == {"xml_repaired"}


def test_attributes_are_mended_too():
    studies = read(edited('NAME="Ahn 1999"', 'NAME="Ahn & Ib&aacute;n <65"'), **CHOICE)
    assert studies.labels[0] == "Ahn & Ibán <65"


@pytest.mark.parametrize(
    ("declared", "actual", "warned"),
    [
        ("UTF-8", "cp1252", True),
        ("ISO-8859-1", "utf-8", True),
        ("ISO-8859-1", "cp1252", True),
        ("UTF-16", "utf-8", True),
        ("UTF-16", "cp1252", True),
        ("US-ASCII", "utf-8", True),
        ("ANSI", "cp1252", True),
        ("windows-1252", "cp1252", False),
        ("UTF-8", "utf-8-sig", False),
        ("cp1250", "cp1250", False),
    ],
)
def test_a_wrong_declaration_of_the_encoding(declared, actual, warned):
    text = RM5.replace("ISO-8859-1", declared).replace("<NAME>Pain", "<NAME>Pain – any")
    studies = read(text.encode(actual), **CHOICE)
    assert (studies.labels[-1], studies.outcomes[0].name) == ("Müller 2001", "Pain – any")
    assert ("encoding_guessed" in codes(studies)) is warned


@pytest.mark.parametrize(
    "broken", ['< CONT_DATA STUDY_ID="', '<CONT_DATA STUDY_ID "', "<CONT_DATA STUDY_ID="]
)
def test_a_broken_tag_never_loses_a_study(broken):
    assert "damaged" in refusal(edited('<CONT_DATA STUDY_ID="', broken), **CHOICE)


def test_a_file_cut_short_is_still_refused():
    assert "damaged" in refusal(edited("Pain", "Pain & fever")[:-200], **CHOICE)


def test_mending_does_not_let_entities_in():
    document = '<!DOCTYPE r [<!-- & --><!ENTITY a "aaaa">]><COCHRANE_REVIEW>& &a;</COCHRANE_REVIEW>'
    assert "entities" in refusal(document)
