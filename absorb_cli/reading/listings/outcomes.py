"""A file's outcomes, its largest set of them and its best pairs, as JSON, CSV or text."""

import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from absorb_cli.common.prose import counted
from absorb_cli.common.safe_text import csv_text, printable
from absorb_cli.common.terminal import aligned, shortened
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.ranking import Pair, estimate_all, largest_set, ranked_pairs
from absorb_cli.reading.options import ALL
from absorb_cli.reading.records import Review

Document = dict[str, Any]
_PAIRS_IN_JSON = 200
_PAIRS_IN_TEXT = 10
_CSV_COLUMNS = (
    "number",
    "name",
    "comparison",
    "measure",
    "studies",
    "not_estimable",
    "repeated_studies",
    "usable",
)


def outcomes_document(review: Review) -> Document:
    outcomes = estimate_all(review)
    members = _studies_by_comparison(review, outcomes)
    pairs = ranked_pairs(outcomes)[:_PAIRS_IN_JSON]
    return {
        "schema": 1,
        "input": {"source": review.source, "sha256": review.sha256},
        "outcomes": [_outcome(outcome) for outcome in outcomes],
        "pairs": [_pair(pair, members[pair.first.analysis.comparison]) for pair in pairs],
        "largest_set": _set(review, largest_set(outcomes)),
        "warnings": [asdict(notice) for notice in review.notices],
    }


def _studies_by_comparison(review: Review, outcomes: Sequence[Estimates]) -> dict[str, set[int]]:
    if review.keeps_every_study:
        return {"": set(review.included)}
    members: dict[str, set[int]] = defaultdict(set)
    for outcome in outcomes:
        members[outcome.analysis.comparison].update(outcome.by_study)
    return members


def _outcome(outcome: Estimates) -> Document:
    analysis = outcome.analysis
    return {
        "number": analysis.number,
        "name": analysis.name,
        "comparison": analysis.comparison or None,
        "measure": outcome.measure,
        "studies": len(outcome.effects),
        "not_estimable": len(outcome.by_study) - len(outcome.effects),
        "repeated_studies": outcome.repeats,
        "usable": outcome.is_usable,
        "labelled_side": analysis.labelled_side,
        "subgroups": [
            {"number": f"{analysis.number}.{number}", "name": name}
            for number, name in analysis.subgroups.items()
        ],
        "problems": list(map(str, outcome.problems)),
    }


def _pair(pair: Pair, members: set[int]) -> Document:
    outcomes = (pair.first, pair.second)
    return {
        "outcomes": [outcome.analysis.number for outcome in outcomes],
        "names": [outcome.analysis.name for outcome in outcomes],
        "studies": pair.studies,
        "both": pair.both,
        "reporting_neither": len(members.difference(*(outcome.by_study for outcome in outcomes))),
        "meets_rules": not pair.objection,
        "objection": pair.objection or None,
    }


def _set(review: Review, outcomes: Sequence[Estimates]) -> Document | None:
    if not outcomes:
        return None
    reported = [set(outcome.effects) for outcome in outcomes]
    return {
        "outcomes": [outcome.analysis.number for outcome in outcomes],
        "names": [outcome.analysis.name for outcome in outcomes],
        "studies": len(set.union(*reported)),
        "with_all": len(set.intersection(*reported)),
        "options": _options(review, outcomes),
    }


def _options(review: Review, outcomes: Sequence[Estimates]) -> list[str]:
    combining = (
        ["--combine-repeats"]
        if any(outcome.repeats for outcome in outcomes) and not review.recipe.text
        else []
    )
    if len(outcomes) == len(review.analyses):
        return ["--outcomes", ALL, *combining]
    return [*(word for o in outcomes for word in ("--outcome", o.analysis.number)), *combining]


def outcomes_csv(document: Document) -> str:
    """One row for each outcome, with the best-ranked pair that it is in."""
    best: dict[str, list[object]] = {}
    for rank, pair in enumerate(document["pairs"], start=1):
        for own, other in (pair["outcomes"], pair["outcomes"][::-1]):
            best.setdefault(own, [other, rank, pair["studies"], pair["both"], pair["meets_rules"]])
    about_pair = ("best_partner", "pair_rank", "pair_studies", "pair_both", "pair_meets_rules")
    rows = [
        [*(each[name] for name in _CSV_COLUMNS), *best.get(each["number"], [""] * len(about_pair))]
        for each in document["outcomes"]
    ]
    return csv_text([*_CSV_COLUMNS, *about_pair], rows)


def outcomes_text(document: Document) -> str:
    sections = [_outcome_lines(document["outcomes"]), _set_lines(document["largest_set"])]
    if len(document["outcomes"]) > 1:
        sections.append(_pair_lines(document["pairs"]))
    return "\n\n".join("\n".join(lines) for lines in sections)


def _outcome_lines(outcomes: Sequence[Document]) -> list[str]:
    rows = [["No.", "Outcome", "Measure", "Studies", ""]]
    headings = {}
    comparison = None
    for outcome in outcomes:
        if outcome["comparison"] not in (None, comparison):
            comparison = outcome["comparison"]
            headings[len(rows)] = f"Comparison {shortened(' '.join(comparison.split()), 80)}"
        name, studies = shortened(outcome["name"], 52), str(outcome["studies"])
        rows.append([outcome["number"], name, outcome["measure"] or "", studies, _remark(outcome)])
        # Choosing a subgroup is the way out where studies are repeated.
        for subgroup in outcome["subgroups"] if outcome["repeated_studies"] else ():
            rows.append([subgroup["number"], f"  {shortened(subgroup['name'], 50)}", "", "", ""])
    lines = []
    for index, line in enumerate(aligned(rows, "<<<><")):
        lines += ["", headings[index], line] if index in headings else [line]
    return lines


def _remark(outcome: Document) -> str:
    repeats = outcome["repeated_studies"]
    counts = {
        "not estimable": outcome["not_estimable"],
        "repeated": repeats,
        "in error": max(0, len(outcome["problems"]) - repeats),
    }
    return ", ".join(f"{count} {words}" for words, count in counts.items() if count)


def _set_lines(largest: Document | None) -> list[str]:
    if largest is None:
        return ["No set is suggested: each outcome has errors, too few estimates or only zeros."]
    count = len(largest["outcomes"])
    heading = f"Largest set: {counted(count, 'outcome', 'outcomes')}, {counted(largest['studies'])}"
    if count > 1:
        heading += f", {largest['with_all']:,} with every outcome"
    names = [shortened(name, 70) for name in largest["names"]]
    members = aligned(list(zip(largest["outcomes"], names, strict=True)), "<<")
    options = printable(shlex.join(largest["options"]))
    return [heading, *(f"  {line}" for line in members), f"Choose it with {options}"]


def _pair_lines(pairs: Sequence[Document]) -> list[str]:
    if not pairs:
        return ["No comparison has two outcomes that can be fitted."]
    rows = [["--outcomes", "Studies", "Both", "Neither", "Outcomes", "Paper's rules"]]
    rows += [
        [
            " ".join(pair["outcomes"]),
            *(str(pair[count]) for count in ("studies", "both", "reporting_neither")),
            " + ".join(shortened(name, 26) for name in pair["names"]),
            pair["objection"] or "met",
        ]
        for pair in pairs[:_PAIRS_IN_TEXT]
    ]
    advice = "Give any two numbers to --outcomes, or one to seven with --outcome for each."
    if pairs[0]["meets_rules"]:
        advice += "\n--outcomes auto takes the first pair."
    return ["Best pairs", *aligned(rows, "<>>><<"), "", advice]
