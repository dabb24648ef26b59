"""A sensitivity analysis in a report: its section, and its paragraph of the Methods."""

import itertools
from dataclasses import replace

from absorb_cli.analyses.sensitivity.conclusions import OutcomeConclusion
from absorb_cli.analyses.sensitivity.record import (
    GROUP_TITLES,
    MANTEL_HAENSZEL_LABEL,
    SARACINI_LABEL,
    Scenario,
    Sensitivity,
)
from absorb_cli.analyses.sensitivity.words import IN_BRACKETS, scenario_label, scenario_text
from absorb_cli.common.citations import BAI, SARACINI, cited
from absorb_cli.common.prose import counted, figure, joined, paragraph
from absorb_cli.document import wording
from absorb_cli.document.blocks import (
    INTERVALS_ACROSS,
    Answer,
    Cell,
    Group,
    Line,
    Paragraph,
    Point,
    Section,
    Shown,
    Table,
    outcome_heading,
)
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies

_OTHER_METHODS = {
    SARACINI_LABEL: (
        "an adjustment that takes every withheld result to be non-significant" + cited(SARACINI)
    ),
    MANTEL_HAENSZEL_LABEL: "the Mantel–Haenszel method with no continuity correction",
}


def answers(sensitivity: Sensitivity, studies: Studies) -> list[Answer]:
    """Worded afresh, since conclusions that were saved long ago may claim more than their rows."""
    studies = replace(studies, outcomes=sensitivity.outcomes)
    return [
        Answer(outcome.name, found.summary(), points=found.points())
        for j, outcome in enumerate(studies.outcomes)
        for found in [OutcomeConclusion(studies, sensitivity.settings, sensitivity.scenarios, j)]
    ]


def section(sensitivity: Sensitivity, studies: Studies, settings: Settings) -> Section:
    """Beside a fit with these `settings`."""
    own, level = (wording.level_text(each.level) for each in (sensitivity.settings, settings))
    alarm = "Some of these fits have not converged. Do not rely on the rows marked !."
    blocks = [
        None if sensitivity.converged else Paragraph(alarm, "alarm"),
        *answers(sensitivity, studies),
        Point("", f"These are {own} intervals, where the rest of the report has {level} intervals.")
        if own != level
        else None,
        "The analysis was run with another seed or other settings than the main fit, so their "
        "numbers can differ." * (not sensitivity.settings.samples_as(settings)),
        Shown("sensitivity"),
        _table(sensitivity),
    ]
    return Section("sensitivity", "Sensitivity analysis", blocks, "Sensitivity")


def _table(sensitivity: Sensitivity) -> Table:
    groups = []
    for group, members in itertools.groupby(sensitivity.scenarios, lambda row: row.group):
        scenarios = list(members)
        rows: list[Line] = [
            [
                scenario_label(scenario),
                *(
                    Cell(
                        scenario_text(sensitivity, j, found),
                        "flagged" if found.changed else "",
                    )
                    if found
                    else Cell("not available", "absent")
                    for j, found in enumerate(scenario.intervals)
                ),
            ]
            for scenario in scenarios
        ]
        note = paragraph(*dict.fromkeys(row.note for row in scenarios if row.note))
        groups.append(Group(rows, GROUP_TITLES[group], note))
    outcomes = sensitivity.outcomes
    caption = paragraph(
        f"Estimates with {wording.level_text(sensitivity.settings.level)} intervals in every "
        "analysis. * Significance differs from the uncorrected result. ~ An end of the interval is "
        "within Monte Carlo error of no effect.",
        "! Not converged." * (not sensitivity.converged),
        IN_BRACKETS * bool(sensitivity.settings.threshold),
    )
    header: Line = ["Analysis", *map(outcome_heading, outcomes)]
    return Table(header, groups, caption, most_across=INTERVALS_ACROSS)


def methods_sentences(sensitivity: Sensitivity) -> list[str]:
    def fitted(group: str) -> list[Scenario]:
        return [row for row in sensitivity.scenarios if row.group == group and any(row.intervals)]

    def values(group: str) -> list[float]:
        return sorted(row.value or 0 for row in fitted(group))

    clauses = []
    if labels := [row.label[0].lower() + row.label[1:] for row in fitted("scarcity")]:
        clauses.append(f"tried other forms for few studies or rare events ({'; '.join(labels)})")
    if labels := [row.label for row in fitted("assumed")]:
        clauses.append(f"varied what was assumed in reading the trials ({'; '.join(labels)})")
    if count := len(fitted("model")):
        combinations = counted(count, "combination", "combinations")
        clauses.append(f"fitted ABSORB with {combinations} of likelihood and priors")
    if len(added := values("missing_studies")) > 1:
        clauses.append(f"added up to {counted(int(added[-1]))} that reported none of the outcomes")
    if len(rhos := values("fixed_rho")) > 1:
        clauses.append(f"fixed ρ at values from {figure(rhos[0])} to {figure(rhos[-1])}")
    if count := len(fitted("significance")):
        sides = "with and without a favoured side" if count > 1 else "with no favoured side"
        clauses.append(f"fitted the significance model {sides}")
    if len(odds := values("fixed_odds")) > 1:
        clauses.append(
            "fixed the significance model's odds ratio of reporting a significant result at values "
            f"from {figure(odds[0])} to {figure(odds[-1])}"
        )
    if fitted("leave_one_out"):
        clauses.append("left out each study in turn")
    if comparisons := _comparisons(fitted("comparison")):
        clauses.append("applied " + comparisons)
    if not clauses:
        return []
    sentences = [
        f"In a sensitivity analysis (absorb {sensitivity.version}, seed "
        f"{sensitivity.settings.seed}) we " + joined(clauses) + "."
    ]
    if fitted("significance") or len(odds) > 1:
        sentences.append(
            "The significance model, in which a result's direction and significance set its odds "
            "of being reported, is the absorb software's own and has not been peer reviewed."
        )
    if not sensitivity.converged:
        sentences.append("Some of these fits DID NOT CONVERGE.")
    return sentences


def _comparisons(rows: list[Scenario]) -> str:
    named = [_OTHER_METHODS[row.label] for row in rows if row.label in _OTHER_METHODS]
    if papers := len(rows) - len(named):
        named.insert(0, f"{papers} of the comparison methods of the ABSORB paper" + cited(BAI))
    return joined(named)
