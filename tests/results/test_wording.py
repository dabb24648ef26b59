import pytest

from absorb_cli.common.safe_text import csv_text, guard_formula, printable, unguard_formula
from absorb_cli.document.wording import interval_texts, probability
from absorb_cli.studies.measures import Outcome


@pytest.mark.parametrize(
    ("numbers", "measure", "expected"),
    [
        ((-1.684, -3.461, -0.372), "MD", ("-1.68", "-3.46 to -0.37")),
        ((-1.5, -3.0, -0.0004), "MD", ("-1.50", "-3.00 to -0.0004")),
        ((612.3, 120.4, 1104.9), "MD", ("612", "120 to 1105")),
        ((0.7, 0.4, 0.9996), "RR", ("0.70", "0.40 to 0.9996")),
        ((0.088183, 0.000098, 124.143), "OR", ("0.088", "9.8e-05 to 124.14")),
    ],
)
def test_rounding_never_hides_which_side_an_end_is_on(numbers, measure, expected):
    assert interval_texts(*numbers, Outcome("x", measure)) == expected


def test_no_probability_is_printed_as_certain():
    assert [probability(p) for p in (0, 0.5, 1)] == ["<0.1%", "50.0%", ">99.9%"]


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", " =x", "\tx", "'=x"])
def test_formulas_are_guarded_reversibly(text):
    assert guard_formula(text) == f"'{text}"
    assert unguard_formula(guard_formula(text)) == text


def test_csv_guards_text_but_not_numbers():
    assert csv_text(["a", "b", "c"], [["-x", -1.5, None]]) == "a,b,c\n'-x,-1.5,\n"


def test_escape_codes_are_spelled_out():
    assert printable("a\x1b[2Jb\u202e") == "a\\x1b[2Jb\\u202e"
