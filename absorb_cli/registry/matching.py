"""Which of a record's outcomes may be one of the review's, by the words of their names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from absorb_cli.registry.posted import DEATHS, HARMS_TABLE, KINDS_FOR, SERIOUS_EVENTS, Registered

MOST_CANDIDATES = 5
# The share of a name's words that a title must have.
CLOSE = 0.7
# The most words that run together, or give their initials, to make one.
_LONGEST_RUN = 7
_LONGEST_DESCRIPTION = 1000
_WORD = re.compile(r"[^\W_]+")
_ASIDE = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_WEEKS = {"day": 1 / 7, "week": 1.0, "month": 4.35, "year": 52.2}
_NUMBERS = r"\d{1,4}(?:\.\d+)?(?:(?:, and |, | and | to |-)\d{1,4}\b){0,20}"
_UNIT = "|".join(_WEEKS)
_TIME = re.compile(rf"\b(?:({_UNIT})s? ({_NUMBERS})|({_NUMBERS})[ -]?({_UNIT})s?)\b", re.I)
_BASELINE = re.compile(r"(at )?(baseline|screening|pre-?(dose|treatment))\b", re.I)
_FILLER = re.compile(
    "a|an|and|any|as|at|by|during|for|from|in|of|on|or|over|per|the|to|up|who|with|"
    "assessed|baseline|changes?|end|endpoint|experienc(ed|ing)|first|follow|incidence|least|mean|"
    "measured|number|occurrence|outcomes?|participants?|patients?|people|percent(age)?|"
    "proportion|subjects?|time"
)
# Words that say little about what was measured, and so count for less.
_GENERAL = {"score", "scale", "test", "total", "level", "index", "rate", "all", "cause", "event"}
_GENERAL_WEIGHT = 0.2
_SAME = {
    "mortality": "death",
    "died": "death",
    **{
        word: str(number)
        for number, word in enumerate(
            ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"], start=1
        )
    },
}
# British and American spellings, then endings.
_SPELLINGS = (
    (re.compile(r"[ao]e(?=\w)|oe$"), "e"),
    (re.compile(r"(?<=\w{3})our"), "or"),
    (re.compile(r"is(?=ation|e[sd]?$|ing$)"), "iz"),
    (re.compile(r"ies$"), "y"),
    (re.compile(r"(?<=\w\w[^s])s$"), ""),
    (re.compile(r"(?<=\w{4})(ation|ing|ed)$"), ""),
)


class Match(NamedTuple):
    """`share` is how much of the name was found, and `row` the likeliest of the outcome's rows."""

    registered: Registered
    row: int
    share: float


class _Word(NamedTuple):
    plain: str
    stem: str
    is_acronym: bool
    is_filler: bool

    @property
    def weight(self) -> float:
        return 0.0 if self.is_filler else _GENERAL_WEIGHT if self.stem in _GENERAL else 1.0


class _Phrase(NamedTuple):
    """Its words, and the positions of those that spell each stem, compound or set of initials."""

    words: tuple[_Word, ...]
    spelled: dict[str, set[int]]
    initials: dict[str, set[int]]

    @property
    def spellings(self) -> set[str]:
        """Two phrases with none of these in common share no word."""
        return {*self.spelled, *self.initials}

    def share(self, positions: set[int]) -> float:
        total = sum(word.weight for word in self.words)
        return sum(self.words[i].weight for i in positions) / total if total else 0.0


class OutcomeIndex:
    """A study's outcomes and harms, which may be thousands, by the spellings in their titles."""

    def __init__(self, outcomes: Sequence[Registered]) -> None:
        self._outcomes = outcomes
        self._titled: dict[str, set[int]] = defaultdict(set)
        for position, each in enumerate(outcomes):
            titles = [each.title, _ASIDE.sub(" ", each.title)] if each.role == HARMS_TABLE else []
            for row in filter(None, (row.title for row in each.rows)):
                titles += [row, f"{each.title} {row}"]
            for spelling in set().union(*(_phrase(t).spellings for t in {each.title, *titles})):
                self._titled[spelling].add(position)

    def matches(self, names: Sequence[str], measure: str | None) -> list[Match]:
        """Best first. Descriptions are searched only where no title is close."""
        wanted, times = [_phrase(form) for name in names for form in _forms(name)], _weeks(names[0])
        # The harm coded "Death" holds only those of unknown cause, and never all of a trial's.
        is_deaths, ranked = _closeness(wanted, DEATHS)[0] == 1, []
        for each in self._having(self._titled, (s for name in wanted for s in name.spellings)):
            is_one_term = each.role == HARMS_TABLE and each.title not in (DEATHS, SERIOUS_EVENTS)
            share, extent, row = _best_row(wanted, times, each)
            if share >= CLOSE and not (is_deaths and is_one_term):
                when = _weeks(f"{each.time_frame} {each.title}")
                # After the name itself: a title that says little else, and then a usable result.
                rank = 2 * share + extent + 0.3 * (each.kind in KINDS_FOR.get(measure or "", ()))
                rank += 0.2 * _coincide(times, when) + 0.1 * (each.role == "primary")
                ranked.append((rank - 0.5 * is_one_term, Match(each, row, share)))
        found = [match for _, match in sorted(ranked, key=lambda pair: -pair[0])]
        if not found:
            whole = ("".join(w.stem for w in name.words if not w.is_filler) for name in wanted)
            described = self._having(self._described, whole)
            found = [Match(each, _best_row(wanted, times, each)[2], 0.0) for each in described]
        return found[:MOST_CANDIDATES]

    @cached_property
    def _described(self) -> dict[str, set[int]]:
        described = defaultdict(set)
        for position, each in enumerate(self._outcomes):
            for spelling in _phrase.__wrapped__(each.description[:_LONGEST_DESCRIPTION]).spelled:
                described[spelling].add(position)
        return described

    def _having(self, index: Mapping[str, set[int]], spellings: Iterable[str]) -> list[Registered]:
        positions = {position for each in spellings for position in index.get(each, ())}
        return [self._outcomes[position] for position in sorted(positions)]


def _forms(name: str) -> Iterator[str]:
    """A name without its asides, and each aside that is an acronym, as in "Depression (HAM-D)"."""
    yield _ASIDE.sub(" ", name)
    for aside in (round or square for round, square in _ASIDE.findall(name)):
        words = [word for word in _phrase(aside).words if word.weight == 1]
        if words and words[0].is_acronym and len("".join(word.plain for word in words)) > 2:
            yield aside


def _best_row(
    wanted: Sequence[_Phrase], times: Sequence[float], outcome: Registered
) -> tuple[float, float, int]:
    """The share of the name that is in the title, that of the title in the name, and the row."""
    if outcome.role == HARMS_TABLE:
        return *_closeness(wanted, _ASIDE.sub(" ", outcome.title)), 0
    whole = _closeness(wanted, outcome.title)
    best: tuple[tuple[float, ...], tuple[float, float, int]] = ((), (*whole, 0))
    for position, row in enumerate(outcome.rows):
        own = _closeness(wanted, row.title)
        found = max(whole, own, _closeness(wanted, f"{outcome.title} {row.title}"))
        is_result = not _BASELINE.match(row.title) and row.title.casefold() != "no"
        when = _weeks(row.title)
        rank = (found[0], is_result, *own, _coincide(times, when), max(when, default=0), -position)
        best = max(best, (rank, (*found, position)))
    return best[1]


def _closeness(wanted: Sequence[_Phrase], title: str) -> tuple[float, float]:
    given = _phrase(title)
    shared = ((name, *_shared(name, given)) for name in wanted)
    return max((name.share(ours), given.share(theirs)) for name, ours, theirs in shared)


def _shared(name: _Phrase, title: _Phrase) -> tuple[set[int], set[int]]:
    """The positions, in each, of the words that the other has."""
    ours, theirs = set[int](), set[int]()
    for spelling in name.spelled.keys() & title.spelled.keys():
        ours |= name.spelled[spelling]
        theirs |= title.spelled[spelling]
    for short, long, in_short, in_long in (
        (name, title, ours, theirs),
        (title, name, theirs, ours),
    ):
        for position, word in enumerate(short.words):
            if word.is_acronym and (run := long.initials.get(word.plain)):
                in_short.add(position)
                in_long |= run
    return ours, theirs


@lru_cache(maxsize=2048)
def _phrase(text: str) -> _Phrase:
    letters = unicodedata.normalize("NFKD", _TIME.sub(" ", text))
    words = tuple(
        map(_word, _WORD.findall("".join(c for c in letters if not unicodedata.combining(c))))
    )
    phrase = _Phrase(words, {}, {})
    for start in (i for i, word in enumerate(words) if not word.is_filler):
        for stop in range(start + 1, min(start + _LONGEST_RUN, len(words)) + 1):
            run, positions = words[start:stop], set(range(start, stop))
            telling = [word for word in run if not word.is_filler]
            # "NT-pro BNP" is "NTproBNP".
            for spelling in ("".join(w.stem for w in telling), "".join(w.plain for w in run)):
                phrase.spelled.setdefault(spelling, set()).update(positions)
            for own in (run, telling) if telling[1:] else ():
                # "LV" within "LV ejection fraction" gives both of its letters to "LVEF".
                initials = "".join(w.plain if w.is_acronym else w.stem[0] for w in own)
                phrase.initials.setdefault(initials, set()).update(positions)
    return phrase


@lru_cache(maxsize=8192)
def _word(text: str) -> _Word:
    is_acronym = sum(map(str.isupper, text)) >= 2 and len(text) <= _LONGEST_RUN + 1
    plain = (text.removesuffix("s") if is_acronym else text).casefold()
    stem = _SAME.get(plain, plain)
    for pattern, replacement in () if is_acronym and len(plain) < 5 else _SPELLINGS:
        stem = pattern.sub(replacement, stem)
    return _Word(plain, stem, is_acronym, bool(_FILLER.fullmatch(plain)) and not is_acronym)


def _weeks(text: str) -> list[float]:
    """The times that a text names."""
    return [
        float(number) * _WEEKS[(before or after).casefold()]
        for before, first, second, after in _TIME.findall(text)
        for number in re.findall(r"\d+(?:\.\d+)?", first or second)
    ]


def _coincide(wanted: Sequence[float], given: Sequence[float]) -> bool:
    return any(abs(a - b) <= 0.1 * a for a in wanted for b in given)
