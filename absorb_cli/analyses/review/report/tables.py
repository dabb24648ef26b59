"""The tables of a whole review's report."""

import itertools
from collections.abc import Callable, Iterator, Sequence

from absorb_cli.analyses.review import words
from absorb_cli.analyses.review.assessment import Assessed, Finding, RobMeQuestion, chance_text
from absorb_cli.analyses.review.trials import TrialToAsk
from absorb_cli.common.prose import counted, listed, paragraph
from absorb_cli.document import wording
from absorb_cli.document.blocks import NONE, Cell, Group, Line, Table, whole
from absorb_cli.studies.review import AVAILABLE, Status

MOST_ACROSS = 14
# ROB-ME's own symbols, with their looks.
_MARKS = {
    Status.REPORTED: ("✓", ""),
    Status.NOT_ESTIMABLE: ("(✓)", ""),
    Status.WITHHELD: ("X", "withheld"),
    Status.NON_SIGNIFICANT: ("NS", "withheld"),
    Status.UNCLEAR: ("?", "unclear"),
    Status.UNRELATED: ("~", ""),
}
MARKS_KEY = (
    "✓ reported; (✓) reported, with no events or no usable numbers; X judged withheld because of "
    "what it showed; NS said only to be non-significant; ? missing, and not yet assessed; ~ "
    "missing for an unrelated reason; blank, not eligible."
)


def anchor_of(each: Assessed) -> str:
    return "analysis-" + "-".join(each.analysis.number.split())


def comparison_title(name: str) -> str:
    return f"Comparison {name}" if name else ""


def by_comparison(every: Sequence[Assessed]) -> Iterator[tuple[str, list[Assessed]]]:
    for name, own in itertools.groupby(every, lambda each: each.analysis.comparison):
        yield name, list(own)


def _groups(every: Sequence[Assessed], lines: Callable[[Assessed], list[Line]]) -> list[Group]:
    return [
        Group([line for each in own for line in lines(each)], comparison_title(name))
        for name, own in by_comparison(every)
    ]


def _name(each: Assessed, measure: bool = True) -> Cell:
    analysis = each.analysis
    after = f" ({analysis.outcome.measure})" if measure and analysis.outcome.measure else ""
    look = "words significant" if analysis.is_main else "words"
    return Cell(analysis.title + after, look, anchor_of(each))


def _result(each: Assessed, name: str) -> str | Cell:
    """The interval goes under the estimate, which leaves the names room."""
    text = words.result_text(each, getattr(each.found, name))
    look = "stacked predicted" if name == "corrected_all" else "stacked"
    return NONE if text == NONE else Cell(text.replace(" (", "\n("), look)


def _result_names(every: Sequence[Assessed], names: Sequence[str]) -> list[str]:
    return [words.result_name(every[0].analysis, name) for name in names]


def _correction(each: Assessed) -> str:
    """From our own estimate, since the review's differs from that for other reasons."""
    results = each.found.uncorrected, each.found.corrected
    estimates = (words.result_text(each, one).partition(" (")[0] for one in results)
    return " → ".join(estimates) if each.found.corrected else NONE


def overview_table(shown: Sequence[Assessed], caption: str) -> Table:
    def lines(each: Assessed) -> list[Line]:
        is_risk = each.finding in words.FROM_WITHHELD
        return [
            [
                _name(each),
                whole(len(each.analysis.having(*AVAILABLE))),
                Cell(gaps.replace(", ", "\n"), "stacked")
                if (gaps := words.gaps_text(each)) != NONE
                else NONE,
                _result(each, "own"),
                _correction(each),
                NONE if each.chance is None else chance_text(each.chance),
                Cell(words.FINDING_WORDS[each.finding], "flagged" * is_risk),
            ]
        ]

    header: Line = ["Analysis", "Studies", "Missing", *_result_names(shown, ["own"])]
    header += ["Ours, on correction", "Chance of change", "Finding"]
    return Table(header, _groups(shown, lines), caption).without_empty_columns()


def findings_table(every: Sequence[Assessed], title: str) -> Table:
    def lines(each: Assessed) -> list[Line]:
        analysis, found = each.analysis, each.found
        participants = analysis.participants(*AVAILABLE)
        size = whole(len(analysis.having(*AVAILABLE)))
        size += f"\n({whole(participants)})" if participants else ""
        gaps = words.gaps_text(each).replace(", ", "\n")
        if each.finding is Finding.REANALYSIS:
            gaps = f"see {analysis.reanalysis_of}"
        row: Line = [
            _name(each),
            Cell(size, "stacked"),
            gaps if gaps == NONE else Cell(gaps, "stacked"),
        ]
        remark = paragraph(
            found.reason,
            "Not converged: do not rely on these results." * (not found.converged),
            "The file stores another result." * (found.matches_stored is False),
            words.absolute_sentence(each) if analysis.is_main else "",
        )
        row += [_result(each, name) for name in words.RESULT_WORDS]
        return [row, [Cell(remark, "remark")]] if remark else [row]

    header: Line = ["Analysis", "Studies (people)", "Missing"]
    header += _result_names(every, [*words.RESULT_WORDS])
    caption = f"{title}, with {wording.level_text(every[0].settings.level)} intervals."
    return Table(header, _groups(every, lines), caption).without_empty_columns()


def matrix_table(comparison: str, own: Sequence[Assessed], labels: Sequence[str]) -> Table:
    marks = [{entry.study: entry for entry in each.analysis.entries} for each in own]
    rows: list[Line] = []
    for study in (label for label in labels if any(label in each for each in marks)):
        entries = [each.get(study) for each in marks]
        symbols = (_MARKS[entry.status] if entry else ("", "") for entry in entries)
        rows.append([study, *(Cell(text, f"mark {look}") for text, look in symbols)])
        noted: dict[str, list[str]] = {}
        for each, entry in zip(own, entries, strict=True):
            source = f"Not in the file, but from: {entry.source}" if entry and entry.source else ""
            if entry and (text := paragraph(entry.note, source)):
                noted.setdefault(text, []).append(each.analysis.number)
        rows += [[Cell(f"On {listed(n)}: {note}", "remark")] for note, n in noted.items()]
    outside = len(labels) - sum(len(row) > 1 for row in rows)
    others = counted(outside, "included study is", "included studies are")
    caption = paragraph(
        f"{comparison_title(comparison)}." * bool(comparison),
        "; ".join(each.analysis.title for each in own) + ".",
        f"{others} outside this table." * bool(outside),
    )
    header: Line = ["Study", *(Cell(x.analysis.number, "mark", anchor_of(x)) for x in own)]
    return Table(header, [Group(rows)], caption, most_across=MOST_ACROSS)


def rob_me_table(every: Sequence[Assessed]) -> Table:
    asked = sorted({q.number for each in every for q in each.rob_me.questions if q.applies})

    def lines(each: Assessed) -> list[Line]:
        own = each.rob_me
        proposal = Cell(words.proposal_text(own), "words predicted") if own.proposed else NONE
        judgement = (
            Cell(own.judgement, "words significant") if own.judgement else Cell("not made", "words")
        )
        answers = (_answer(question) for question in own.questions if question.number in asked)
        row: Line = [_name(each, measure=False), *answers, proposal, judgement]
        return [row, [Cell(own.note, "remark")]] if own.note else [row]

    header: Line = ["Analysis", *(Cell(f"Q{number}", "mark") for number in asked)]
    header += [Cell("Proposed risk", "words"), Cell("Judged risk", "words")]
    caption = (
        "Only the judged risk is the reviewers' judgement. "
        "Y yes, PY probably yes, PN probably no, N no, NI no information. Answers in brackets are "
        "only our proposals; the others are the reviewers', or follow from their marks. A question "
        "marked … is still open, and a blank one does not apply. A risk proposed “so far” could "
        "rise once the open questions are answered."
    )
    return Table(header, _groups(every, lines), caption)


def _answer(question: RobMeQuestion) -> Cell:
    initials = "".join(word[0] for word in (question.answer or question.proposed or "").split())
    if not question.applies:
        return Cell("", "mark")
    if question.answer:
        return Cell(initials.upper(), "mark")
    return Cell(f"({initials.upper()})", "mark predicted") if initials else Cell("…", "mark")


def trials_table(trials: Sequence[TrialToAsk]) -> Table:
    has_main = any(each.is_main for trial in trials for each in trial.wanted)

    def row(rank: int, trial: TrialToAsk) -> Line:
        first, expected = trial.wanted[0], trial.expected_changes
        in_main = sum(each.chance_of_change or 0 for each in trial.wanted if each.is_main)
        chance = (
            "" if first.chance_of_change is None else f" ({chance_text(first.chance_of_change)})"
        )
        return [
            f"{rank}. {trial.study}",
            whole(len(trial.wanted)),
            NONE if expected is None else f"{expected:.2f}",
            NONE if expected is None or not has_main else f"{in_main:.2f}",
            Cell(f"{first.analysis} {first.name}{chance}", "words"),
        ]

    header: Line = ["Trial", "Results wanted", "Expected changes", "In main analyses"]
    header.append(Cell("Most wanted", "words"))
    order = "how many conclusions their missing results would change on average, if withheld"
    if trials[0].expected_changes is None:
        order = "the share of the participants that their missing results would add"
    caption = f"Trials ranked by {order}{', in the main analyses first' * has_main}."
    rows = [row(*each) for each in enumerate(trials, start=1)]
    return Table(header, [Group(rows)], caption).without_empty_columns()
