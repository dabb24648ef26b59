"""Messages keep their references to options, and users' text is never taken for one."""

import ast
import copy
import pickle
import re

import pytest

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, as_keyword, option, spoken, without_advice
from absorb_cli.common.prose import joined
from tests.support import ROOT

# The last three write whole commands, to print or to run.
WRITERS_OF_COMMANDS = (
    *("commands/", "common/messages.py"),
    *("reading/listings/outcomes.py", "reading/read.py", "serve/analyses.py"),
)


@pytest.mark.parametrize(
    ("reference", "flag", "keyword"),
    [
        (option("min_ess"), "--min-ess", "`min_ess`"),
        (option("model", "nbc"), "--model nbc", 'model="nbc"'),
        (option("all_studies", True), "--all-studies", "all_studies=True"),
        (option("outcomes", "all"), "--outcomes all", 'outcomes="all"'),
        (
            option("outcomes", ["Pain", "Bad sleep"]),
            '--outcome Pain --outcome "Bad sleep"',
            'outcomes=["Pain", "Bad sleep"]',
        ),
        (option("columns", {"y1": "a b"}), '--column y1="a b"', 'columns={"y1": "a b"}'),
    ],
)
def test_each_front_end_names_an_option_in_its_own_way(reference, flag, keyword):
    message = "Give " + reference + "."
    assert message == f"Give {flag}."
    assert spoken(message, as_keyword) == f"Give {keyword}."


def test_users_text_that_looks_like_a_flag_stays_text():
    message = "The study --model nbc has no size. Give " + option("exclude") + "."
    assert spoken(message, as_keyword) == "The study --model nbc has no size. Give `exclude`."


def test_references_survive_lists_errors_notices_and_other_processes():
    message = joined([option("seed"), "a mark", option("chains", 4)])
    carried = [
        pickle.loads(pickle.dumps(InputError(message))).message,
        copy.deepcopy(Notice("code", message)).message,
    ]
    assert [spoken(each, as_keyword) for each in carried] == ["`seed`, a mark and chains=4"] * 2


def test_a_manuscript_leaves_advice_out():
    message = "The prior is narrow." + advice(" Use " + option("priors", "scaled") + ".")
    assert message == "The prior is narrow. Use --priors scaled."
    assert without_advice(message) == "The prior is narrow."


def test_no_text_outside_the_commands_names_a_flag():
    """Docstrings are for programmers, and a quoted command is for a shell. --array is Slurm's."""
    found = []
    for path in (ROOT / "absorb_cli").rglob("*.py"):
        place = path.relative_to(ROOT / "absorb_cli").as_posix()
        if place.startswith(WRITERS_OF_COMMANDS):
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        found += [
            (place, node.value)
            for node in nodes
            if isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and id(node) not in docstrings
            and re.search(r"(?<![\w-])--(?!array)[a-z]", re.sub("`absorb .*?`", "", node.value))
        ]
    assert found == []
