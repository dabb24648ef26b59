"""Messages name the command line's flags. For Python and for recipes, say them as keywords."""

import functools
import re
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from absorb_cli.common.errors import AbsorbError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Any other flag's keyword is its own name, with underscores.
_RENAMED = {"outcome": "outcomes", "column": "columns"}
_SWITCHES = ("combine_repeats", "all_studies", "leave_one_out")
# The words after a flag that are its value, rather than the rest of the sentence.
_VALUE = r"""
    absorb|ism|nbc|significance|published|full|fast|literal|paper|scaled|lower|higher|all|auto
    | cp\d+ | [A-Z][A-Z_]* | -?\d+(?:\.\d+)* | "[^"\n]*"
"""
_PIECE = re.compile(
    rf"""
    # Users' text is in quotes, and a whole command is meant for a shell.
    (?P<untouched> "[^"\n]*" | `[^`\n]*` | ^[ ]*absorb[ ].* )
    | (?<![\w/.-]) --(?P<flag>[a-z][a-z0-9-]*)
      (?: [ ](?P<key>\w+)=(?P<entry>"[^"\n]*"|[\w\#]+)
        | (?P<values>(?:[ ](?:{_VALUE})(?![\w-]))+) )?
      (?:,?[ ]once[ ]for[ ]each(?![ ]\w))?
    """,
    re.VERBOSE | re.MULTILINE,
)


def as_keywords(message: str) -> str:
    """As `model="significance"` for --model significance, and `min_ess` for --min-ess."""
    return _PIECE.sub(_reworded, message)


def naming_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For each public function: its errors speak of keywords."""

    @functools.wraps(function)
    def public(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        try:
            return function(*arguments, **keywords)
        except AbsorbError as error:
            error.args = (as_keywords(str(error)),)
            raise

    return public


def _reworded(found: re.Match[str]) -> str:
    if found["untouched"]:
        return found[0]
    keyword = _RENAMED.get(found["flag"], found["flag"].replace("-", "_"))
    if keyword in _SWITCHES:
        return f"{keyword}=True{found['values'] or ''}"
    if found["key"]:
        return f'{keyword}={{"{found["key"]}": {_literal(found["entry"])}}}'
    values = re.findall(r'"[^"]*"|\S+', found["values"] or "")
    if not values:
        return f"`{keyword}`"
    if keyword == "outcomes" and values[0] not in ("all", "auto"):
        return f"{keyword}=[{', '.join(map(_literal, values))}]"
    return f"{keyword}={values[0] if values[0].isdecimal() else _literal(values[0])}"


def _literal(word: str) -> str:
    """A placeholder, such as HEADER, stays bare."""
    return word if word.startswith('"') or word.isupper() else f'"{word}"'
