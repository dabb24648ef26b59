"""The ways to split one header into a quantity, an arm and an outcome's name."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from absorb_cli.reading.names import folded
from absorb_cli.reading.propose.forms import PRECISIONS
from absorb_cli.reading.propose.vocabulary import (
    ARM_LABELS,
    EFFECTS,
    IMPLIED,
    IN_COMPANY,
    NAMES,
    QUANTITIES,
    Meaning,
)

_TOKEN = re.compile(r"[^\W\d_]+|\d+")
# "meanControl", but not "HbA1c" or "QoL".
_CAMEL = re.compile(r"(?<=[a-z]{3})(?=[A-Z])")
_NUMBERED_OUTCOME = re.compile(r"(?:outcome |endpoint )?(\d{1,4})")
_WIDE_BRACKETS = str.maketrans("（）", "()")
_LONGEST_HEADER = 200
_MOST_NAME_TOKENS = 6
_BESIDE_AN_ARM = ("arm", "group", "grp")
_BEFORE_AN_ARM = ("in", "on", "for", "the")
# An arm's label, without spaces, and "t" or "c".
Labels = tuple[tuple[str, str], ...]


class Parse(NamedTuple):
    """`key` identifies the outcome that the header names, and is empty if it names none."""

    meaning: Meaning
    # The words that were recognised, joined.
    name: str
    tokens: int
    key: str = ""
    outcome_name: str = ""


class Words:
    """A header's words, and what is left of it when some are cut out."""

    def __init__(self, header: str) -> None:
        self._text = _CAMEL.sub(
            "\0", unicodedata.normalize("NFC", header[:_LONGEST_HEADER]).translate(_WIDE_BRACKETS)
        )
        self._tokens = list(_TOKEN.finditer(self._text))
        self.all = [unicodedata.normalize("NFKC", token[0]).casefold() for token in self._tokens]

    def joined(self, start: int = 0, stop: int | None = None) -> str:
        return "".join(self.all[start:stop])

    def text(self, start: int, stop: int) -> str:
        return self._text[self._tokens[start].start() : self._tokens[stop - 1].end()].replace(
            "\0", ""
        )

    def without(self, start: int, stop: int) -> str:
        before = self._text[: self._tokens[start].start()].rstrip(" _.:,-([\n\0") if start else ""
        after = self._text[self._tokens[stop - 1].end() :].lstrip(" _.:,-)]\n\0")
        return f"{before} {after if self.all[stop:] else ''}".strip().replace("\0", "")

    def ends(self) -> Iterator[tuple[int, int]]:
        """Each run of words that closes or opens the header, short of the whole."""
        for count in range(1, min(len(self.all), _MOST_NAME_TOKENS + 1)):
            yield len(self.all) - count, len(self.all)
            yield 0, count

    def runs(self, longest: int = 4) -> Iterator[tuple[int, int]]:
        """Each run of words, the longest first."""
        for count in range(min(longest, len(self.all)), 0, -1):
            for start in range(len(self.all) - count + 1):
                yield start, start + count


def key_of(text: str) -> str:
    key = " ".join(_TOKEN.findall(folded(text[:_LONGEST_HEADER])))
    numbered = _NUMBERED_OUTCOME.fullmatch(key)
    return str(int(numbered[1])) if numbered else key


@lru_cache(maxsize=4096)
def parses(header: str, labels: Labels = ()) -> Sequence[Parse]:
    """`labels` are names of arms that the table or the user supplies."""
    if len(header) > _LONGEST_HEADER:
        return ()
    words = Words(header)
    whole, count = words.joined(), len(words.all)
    found = [Parse(each[whole], whole, count) for each in (NAMES, IN_COMPANY) if whole in each]
    if whole in NAMES:
        # With --control 1, "n1" is the control's, whatever it usually is.
        is_relabelled = any(arm_in(words, dict(labels)))
        relabelled = _with_an_arm(words, dict(labels)) if is_relabelled else []
        return [parse for parse in relabelled if not parse.key] or found
    found += [*_named_at_an_end(words), *_numbered_inside(words)]
    found += _with_an_arm(words, dict(labels))
    return [parse for parse in found if _is_sound(parse)]


def _is_sound(parse: Parse) -> bool:
    # In "log10 RR" the ratio has been logged, though not in a way that is understood.
    is_logged = parse.meaning.is_ratio and {"log", "ln"} & set(parse.key.split())
    is_torn = parse.meaning.stands_alone and parse.key and not parse.key.isdecimal()
    # "Cases of flu" is all the outcome's name.
    is_cut = parse.meaning.field.startswith("events") and parse.key.startswith("of ")
    return not (is_logged or is_torn or is_cut)


def _parse(meaning: Meaning, name: str, tokens: int, rest: str) -> Parse:
    outcome = rest[1:-1] if rest.startswith("(") and rest.endswith(")") else rest
    if outcome.count("(") > outcome.count(")"):
        outcome = outcome[1:] if outcome.startswith("(") else f"{outcome})"
    if meaning.field.startswith("events") and outcome.casefold().endswith("adverse"):
        outcome += " events"
    return Parse(meaning, name, tokens, key_of(rest), outcome)


def _named_at_an_end(words: Words) -> Iterator[Parse]:
    for start, stop in words.ends():
        name, rest = words.joined(start, stop), words.without(start, stop)
        for meaning in filter(None, (NAMES.get(name), IN_COMPANY.get(name))):
            yield _parse(meaning, name, stop - start, rest)
            if meaning.field in PRECISIONS:
                yield from _of_an_effect(meaning, name, stop - start, Words(rest))


def _of_an_effect(meaning: Meaning, name: str, tokens: int, rest: Words) -> Iterator[Parse]:
    """The "SMD" of "Pain SMD lower limit" names the effect, and is no part of the outcome."""
    for start, stop in [(0, len(rest.all)), *rest.ends()]:
        if effect := EFFECTS.get(rest.joined(start, stop)):
            own = replace(
                meaning,
                measure=effect.measure,
                is_log=effect.is_log,
                stands_alone=effect.stands_alone,
            )
            yield _parse(own, name, tokens + stop - start, rest.without(start, stop))


def _numbered_inside(words: Words) -> Iterator[Parse]:
    """As in "HR1L" and "y2i"."""
    for index, word in enumerate(words.all[1:-1], start=1):
        name = words.joined(0, index) + words.joined(index + 1)
        if word.isdecimal() and name in NAMES:
            yield _parse(NAMES[name], name, len(words.all) - 1, word)


def arm_in(words: Words, labels: Mapping[str, str]) -> Iterator[tuple[str, int, int]]:
    """Each label of an arm in the header, and the run of words that names the arm."""
    for start, stop in words.runs():
        if (label := words.joined(start, stop)) in labels:
            after = stop + (words.joined(stop, stop + 1) in _BESIDE_AN_ARM)
            before = start
            while before and words.all[before - 1] in (*_BEFORE_AN_ARM, *_BESIDE_AN_ARM):
                before -= 1
            yield label, before, after


def _with_an_arm(words: Words, given: Mapping[str, str]) -> list[Parse]:
    named, implied = [], []
    # A label that was given, such as "low dose drug", hides the usual words inside it.
    own = list(arm_in(words, given))[:1]
    places = own or list(arm_in(words, ARM_LABELS))
    closes = any(stop == len(words.all) for _, _, stop in places)
    for label, start, stop in places:
        arm, rest = given.get(label) or ARM_LABELS[label], Words(words.without(start, stop))
        for first, last in [(0, len(rest.all)), *rest.ends()]:
            name = rest.joined(first, last)
            # Whatever heads a study's size heads an arm's.
            is_size = len(name) > 2 and name in NAMES and NAMES[name].field == "n"
            if quantity := QUANTITIES.get(name) or (QUANTITIES["n"] if is_size else None):
                tokens = 1 + last - first
                named.append(_parse(quantity.for_arm(arm), name, tokens, rest.without(first, last)))
        # An outcome matrix heads its counts with the outcome and the arm alone: "Dizziness (T)".
        is_at_an_end = stop == len(words.all) or (start == 0 and len(label) > 3 and not closes)
        if rest.all and is_at_an_end and not label.isdecimal():
            counts = Meaning(f"events_{arm}", IMPLIED)
            implied.append(_parse(counts, label, stop - start, words.without(start, stop)))
    is_measured = any(
        not p.key or p.meaning.field.startswith(("mean", "sd", "median")) for p in named
    )
    return named if is_measured else named + implied


def is_known_name(header: str, labels: Labels = ()) -> bool:
    return any(not parse.meaning.beside for parse in parses(header, labels))
