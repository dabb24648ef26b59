"""A whole review's report: the overview first, and each analysis further on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from absorb_cli.analyses.review import words
from absorb_cli.analyses.review.assessment import UNLIKELY, Assessed, assess
from absorb_cli.analyses.review.record import ReviewResult
from absorb_cli.analyses.review.report import methods, tables
from absorb_cli.analyses.review.report.forest import figure_name
from absorb_cli.analyses.review.trials import TrialToAsk, ranked_trials
from absorb_cli.common.prose import counted, listed, paragraph
from absorb_cli.document import outline, wording
from absorb_cli.document.blocks import (
    Answer,
    Block,
    Bullets,
    Document,
    Paragraph,
    Point,
    Section,
    Shown,
)
from absorb_cli.document.methods import words_for
from absorb_cli.document.methods.words import Fitted, limit, pooling_limits
from absorb_cli.registry import report as registry
from absorb_cli.studies.rob_me import QUESTIONS

if TYPE_CHECKING:
    from absorb_cli.document.figures.pictures import Figures

# As many as one page holds, with their comparisons' titles.
MOST_OVERVIEW_LINES = 14
MOST_TRIALS_NAMED, MOST_TRIALS_LISTED = 3, 30
_FINDINGS_KEY = (
    "“At risk” and “in doubt” rest on results that the reviewers judged withheld. “Worth checking” "
    "rests on gaps that nobody has assessed, and is no evidence of bias: a study may never have "
    "measured the outcome."
)
_CHANCE_KEY = (
    "The chance of change is how often the review's conclusion changed when we predicted the "
    "missing results, as if withheld, and added them; it has not been validated. A conclusion is "
    f"flagged from {UNLIKELY:.0%}, or if the correction changes our own model's conclusion."
)
_RESULTS_KEY = {
    "uncorrected": "is our model with no correction. With few studies it is often less sure than "
    "the review, since it allows for doubt about how much studies differ.",
    "corrected": "allows for the results that the reviewers judged withheld. Compare it with the "
    "uncorrected result.",
    "corrected_all": "supposes that every unassessed gap hides a result too. It shows where "
    "checking is worth the time, and is not an estimate to report.",
}
_OWN_LIMITS = (
    limit(
        "It takes each analysis alone.",
        "A study's other outcomes are not used to predict a missing one.",
    ),
    limit(
        "The chances of change are a guide to where to look.",
        "They rest on the model and on rough standard errors for the missing results, and have "
        "not been tested against results that were later found.",
    ),
)


def review_document(result: ReviewResult, figures: "Figures") -> Document:
    every, trials, table = assess(result), ranked_trials(result), result.table
    fitted = methods.fitted_example(result, every)
    paragraphs = [*methods.methods(result, every, fitted), *registry.methods(table.registry)]
    warnings = [notice for notice in result.warnings if not notice.is_note]
    notes = [notice for notice in result.warnings if notice.is_note]
    alarms = outline.alarms(result.converged, result.warnings)
    sections = [
        Section("verdict", "In brief", [*alarms, *_overview(every, trials, len(warnings))]),
        Section("findings", "Summary of findings", _findings(every)),
        Section("warnings", "Warnings", [outline.listed_notices(warnings)]),
        Section("reported", "Missing results", _matrices(every, table.labels)),
        Section("rob-me", "ROB-ME", _rob_me(every)),
        *registry.sections(table.registry),
        Section("requests", "Trials to check first", _requests(trials)),
        *(
            Section(
                f"comparison-{place}",
                tables.comparison_title(name) or "Each analysis",
                [block for each in own for block in _analysis(each)],
                name,
            )
            for place, (name, own) in enumerate(tables.by_comparison(every), start=1)
        ),
        Section("assumptions", "Assumptions", [_limits(fitted)]),
        Section("methods", "Methods (PRISMA item 14)", paragraphs, "Methods"),
        Section(
            "results",
            "Results (PRISMA item 21)",
            [*alarms, *methods.results(result, every)],
            "Results",
        ),
        Section(
            "references", "References", outline.reference_list([*paragraphs, *_choices(every)], ())
        ),
        Section(
            "studies", "The file", [*table.columns_used.splitlines(), outline.listed_notices(notes)]
        ),
    ]
    pictures = replace(figures, is_compact=True).by_name("png")
    name, model = PurePath(table.source).name, wording.model_description(result.settings, None)
    size = f"{counted(len(table.outcomes), 'analysis', 'analyses')} of {counted(len(table.labels))}"
    return Document(
        title="Missing results in a whole review",
        subject=name,
        byline=f"{name}: {size}. Fitted with {model}.",
        sections=outline.without_empty(sections, pictures),
        pictures=pictures,
        footer=outline.footer(result.versions, result.settings, table.sha256, figures.digest),
        digest=figures.digest,
        converged=result.converged,
    )


def _choices(every: Sequence[Assessed]) -> list[str]:
    return [sentence for each in every for sentence in each.analysis.choices]


def _overview(
    every: Sequence[Assessed], trials: Sequence[TrialToAsk], warnings: int
) -> Iterator[Block]:
    question = "Which of the review's conclusions could be undone by missing results?"
    yield Point(question, lead="Question.")
    first, *others = words.headline(every)
    yield Point(paragraph(*others), lead=first)
    own = words.assessed_only(every)
    pressing = [each for each in own if each.finding in words.PRESSING]
    wanted = sorted(
        (each for each in own if each.finding in words.PRESSING or each.analysis.is_main),
        # A main analysis is passed over only for a conclusion that withheld results put in doubt.
        key=lambda x: (x.finding not in words.FROM_WITHHELD, not x.analysis.is_main, x.urgency),
    )
    shown: list[Assessed] = []
    for each in wanted:
        titles = {x.analysis.comparison for x in (*shown, each)}
        if len(shown) + len(titles) >= MOST_OVERVIEW_LINES:
            break
        shown.append(each)
    if shown:
        places = {name: i for i, (name, _) in enumerate(tables.by_comparison(every))}
        shown.sort(key=lambda each: (places[each.analysis.comparison], each.urgency))
        has_main = any(each.analysis.is_main for each in shown)
        left = len(set(map(id, pressing)) - set(map(id, shown)))
        caption = paragraph(
            "The main analyses (bold), and the" if has_main else "The",
            "conclusions that missing results could most easily change.",
            f"There is no room here for {left:,} more." * bool(left),
        )
        yield tables.overview_table(shown, caption)
    named = "; ".join(trial.study for trial in trials[:MOST_TRIALS_NAMED])
    steps = [Point(f"{named}.", "Check these trials first:", "requests")] * bool(trials)
    if warnings:
        told = f"{counted(warnings, 'warning bears', 'warnings bear')} on these results."
        steps.append(Point("", told, "warnings"))
    if outside := [
        x.analysis.outside for x in own if x.analysis.outside and not x.analysis.reanalysis_of
    ]:
        told = (
            f"An analysis has up to {counted(max(outside), 'included study', 'included studies')} "
        )
        steps.append(
            Point(
                told + "outside it, which count as ineligible and not as missing.", see="reported"
            )
        )
    steps.append(
        Point("Studies that the review did not find cannot be counted.", see="assumptions")
    )
    yield Bullets(steps)
    has_chances = any(each.chance is not None for each in shown)
    yield Paragraph(paragraph(_FINDINGS_KEY, _CHANCE_KEY * has_chances), "aside")


def _findings(every: Sequence[Assessed]) -> list[Block | None]:
    main = [each for each in every if each.analysis.is_main]
    others = [each for each in every if not each.analysis.is_main]
    key = [
        Point(text, f"“{words.RESULT_WORDS[name]}”")
        for name, text in _RESULTS_KEY.items()
        if any(getattr(each.found, name) for each in every)
    ]
    matches = [each.found.matches_stored for each in every if each.found.matches_stored is not None]
    if matches:
        agreeing = (
            f"{sum(matches):,} of the {len(matches):,}"
            if not all(matches)
            else f"all {len(matches):,}"
        )
        text = f"is worked out again by its settings, and matches {agreeing} stored in the file."
        key.insert(0, Point(text, f"“{words.RESULT_WORDS['own']}”"))
    return [
        Bullets(key) if key else None,
        tables.findings_table(main, "The main analyses") if main else None,
        tables.findings_table(others, "The other analyses" if main else "Every analysis")
        if others
        else None,
    ]


def _matrices(every: Sequence[Assessed], labels: Sequence[str]) -> list[Block]:
    """A re-analysis or a subgroup has a column only for marks of its own."""
    shown = [
        each
        for each in every
        if each.analysis.entries
        if not (each.analysis.reanalysis_of or each.analysis.part_of) or each.withheld
    ]
    again = [
        x.analysis.number
        for x in every
        if x.analysis.reanalysis_of and not (x.withheld or x.analysis.part_of)
    ]
    told = f"Left out, since they only take other analyses' data again: {listed(again, 40)}."
    return [
        paragraph("ROB-ME's matrix of studies by analyses.", tables.MARKS_KEY, told * bool(again)),
        *(tables.matrix_table(name, own, labels) for name, own in tables.by_comparison(shown)),
    ]


def _rob_me(every: Sequence[Assessed]) -> list[Block]:
    shown = [x for x in words.assessed_only(every) if x.rob_me.proposed or x.rob_me.judgement]
    opening = (
        "Cochrane's tool for the Risk Of Bias due to Missing Evidence asks these questions of each "
        "analysis, here in our own words. The judgement is the reviewers' to make. The reasons for "
        "our proposals stand with each analysis, below."
    )
    questions = Bullets([Point(each.text, f"Q{number}") for number, each in QUESTIONS.items()])
    return [opening, questions, tables.rob_me_table(shown)] if shown else []


def _requests(trials: Sequence[TrialToAsk]) -> list[Block]:
    left = len(trials) - MOST_TRIALS_LISTED
    opening = paragraph(
        "Finding a result does far more than correcting for it. Look first in each trial's "
        "protocol and registration, and then ask its authors: letters.txt, saved with the results, "
        "has a draft for each trial that lists what is wanted.",
        f"It has {left:,} more trials than are shown here." * (left > 0),
    )
    return [opening, tables.trials_table(trials[:MOST_TRIALS_LISTED])] if trials else []


def _analysis(each: Assessed) -> list[Block]:
    analysis, own = each.analysis, each.rob_me
    points = [
        Point(notice.message, "Warning:")
        for notice in each.found.warnings
        if not words.is_routine(notice)
    ]
    for q in own.questions:
        if q.proposed:
            points.append(Point(q.reason, f"Proposed for Q{q.number}: {q.proposed}."))
        if q.note or (q.proposed and q.answer):
            said = f"Reviewers on Q{q.number}" + (f": {q.answer}." if q.answer else ".")
            points.append(Point(q.note, said))
    if own.judgement:
        points.append(Point(own.note, f"Reviewers' ROB-ME judgement: {own.judgement}."))
    routine = (notice.message for notice in each.found.warnings if words.is_routine(notice))
    results = words.results_of(each).items() if analysis.part_of else ()
    answer = Answer(
        analysis.title,
        words.verdict(each),
        note=analysis.outcome.measure_name,
        figures={
            words.result_name(analysis, k).lower(): words.result_text(each, v) for k, v in results
        },
        points=points,
        is_contested=each.finding in words.FROM_WITHHELD,
        anchor=tables.anchor_of(each),
    )
    small_print = (
        words.eligibility_sentence(each),
        words.absolute_sentence(each),
        *analysis.choices,
        *routine,
    )
    return [replace(answer, qualification=paragraph(*small_print)), Shown(figure_name(each))]


def _limits(fitted: Fitted | None) -> Bullets | None:
    if not fitted:
        return None
    model = words_for(fitted.settings.model)
    # Here only the gaps that were judged withheld are suspected.
    own = [each for each in model.limits(fitted) if each is not model.suspicion]
    return Bullets([*own, *pooling_limits(fitted), *_OWN_LIMITS, outline.NO_PROOF])
