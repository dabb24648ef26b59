"""The `repeats` that --combine-repeats stands for, study by study."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from absorb_cli.reading.compare.differences import (
    MOST_DIFFERENCES,
    differ_rules,
    differences,
    times_or_scales,
)
from absorb_cli.reading.effect_sizes import CountArm
from absorb_cli.reading.names import folded
from absorb_cli.reading.recipes import recipe
from absorb_cli.reading.records import Analysis, Record, by_study

_SEPARATE_PEOPLE = re.compile(
    r"\b(sex|gender|(fe)?males?|(wo)?men|boys|girls|adults|children|age|sites?|cent(re|er)s?|"
    r"countr(y|ies)|cohorts?|strat(um|a)|population)\b"
)
_SEPARATE_ARMS = re.compile(r"\b(dos(e|age)s?|treatment|arms?)\b|\d ?mg\b")


def combine_repeats(analysis: Analysis, labels: Sequence[str]) -> None:
    """Give a rule to each study that has several rows and no rule."""
    own = analysis.recipe
    # A gap's arms count towards its size.
    are_arms = _rows_are_arms(own)
    rows_of = by_study(record for record in analysis.records if record.has_result or are_arms)
    rules = {
        labels[study]: (recipe.SEPARATE_ARMS,) if are_arms else _rules(analysis, rows)
        for study, rows in rows_of.items()
        if rows[1:] and not own.repeats_of(labels[study]) and not differ_rules(analysis, rows)
    }
    if len(set(rules.values())) == 1 and not own.repeats:
        rules = {recipe.EVERY_STUDY: next(iter(rules.values()))}
    analysis.recipe = replace(own, repeats={**own.repeats, **rules})


def _rows_are_arms(outcome: recipe.OutcomeRecipe) -> bool:
    """Or hold arms of their own, rather than one treated arm and its control."""
    if outcome.hints:
        return outcome.hints.rows_are_arms
    return not outcome.effect and len(outcome.arms) not in (0, 2)


def _rules(analysis: Analysis, rows: Sequence[Record]) -> tuple[str, ...]:
    text = _what_differs(analysis, rows)
    are_named = len({folded(arm.name) for row in rows for arm in row.arms}) > 2
    are_arms, are_people = are_named or _SEPARATE_ARMS.search(text), _SEPARATE_PEOPLE.search(text)
    if any(row.effect for row in rows):
        if are_arms and not (are_named or are_people or times_or_scales(analysis, rows)):
            return recipe.COPIES, recipe.SHARED_CONTROL
        return recipe.COPIES, *[recipe.SHARED_CONTROL] * are_named, recipe.SEPARATE_PARTICIPANTS
    # Different people's counts can be equal by chance.
    are_counts = all(isinstance(arm.result, CountArm) for row in rows for arm in row.arms)
    copies = [] if are_counts and (are_arms or are_people) else [recipe.COPIES]
    shared = [] if are_people and not are_arms else [recipe.SHARED_CONTROL]
    return *copies, *shared, recipe.SEPARATE_PARTICIPANTS


def _what_differs(analysis: Analysis, rows: Sequence[Record]) -> str:
    """The headers that tell the rows apart, and the words that are not in every row."""
    parts = []
    for header, values in islice(differences(analysis, rows).items(), MOST_DIFFERENCES):
        words = [folded(value).replace("_", " ").split() for value in values]
        common = set(words[0]).intersection(*words) - {"mg", "dose", "arm"}
        parts += [folded(header), *(word for own in words for word in own if word not in common)]
    return " ".join(parts).replace("_", " ")
