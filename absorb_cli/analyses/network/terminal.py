"""A network's result as text for a terminal, ending in its verdicts."""

from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.network.verdicts import verdict
from absorb_cli.analyses.network.words import OutcomeText, outcome_texts, size_text
from absorb_cli.common.messages import Voice, as_flag
from absorb_cli.common.terminal import paragraphs, stacked, warnings_reminder, wrapped
from absorb_cli.document import wording
from absorb_cli.document.blocks import Table, with_measure
from absorb_cli.document.conclusions import beside_verdicts
from absorb_cli.document.missing_words import GAPS_SHOWN, favoured_sentence

# Of a list of comparisons; the files have the rest.
MOST_ROWS = 10


def summary_text(result: NetworkResult, voice: Voice = as_flag) -> str:
    status = "converged" if result.converged else "NOT CONVERGED"
    model = (
        wording.model_description(result.settings, None)
        if result.is_corrected
        else "the uncorrected model"
    )
    heading = [
        f"A network of {size_text(result)}. Fitted with {model}, seed {result.settings.seed}: "
        f"{status}.",
        *result.table.choices,
    ]
    sections = [[*map(wrapped, heading)]]
    for text in outcome_texts(result):
        sections += _outcome_sections(text)
    ending = warnings_reminder(result.warnings) + verdict_text(result, voice)
    return "\n\n".join([*map("\n".join, sections), ending])


def verdict_text(result: NetworkResult, voice: Voice = as_flag) -> str:
    """After the favoured side, on which the verdicts' words depend."""
    texts = [
        *(notice.line for notice in beside_verdicts(result.warnings)),
        favoured_sentence(result.pattern, result.settings),
        *(
            f"{n.outcome.name}: {verdict(n, found, result.settings)}"
            for n, found in result.by_outcome
        ),
    ]
    return paragraphs(texts, voice)


def _outcome_sections(text: OutcomeText) -> list[list[str]]:
    network, found = text.network, text.found
    title = (
        f"{with_measure(network.outcome)} against {network.reference}, with {text.level} "
        f"intervals: {text.evidence_text}"
    )
    key = "Missing: the share of a treatment's participants who have no usable result."
    if found.corrected_model:
        key += " D: how far this model moved the estimate, from 0 to 1."
    is_common = text.found.priors.is_common_effect
    ahead = "Beyond the threshold" if is_common else "Prediction intervals, for a new study"
    sections = [
        [*_section(title, text.effects()), wrapped(key)],
        [
            *(_section(ahead, table) if (table := text.predictions()) else ()),
            wrapped(text.tau_sentence()),
        ],
        _section(f"Ranks. {text.first_rank}", text.ranks()),
    ]
    others = [each for each in found.comparisons if each.versus != network.reference]
    if 0 < len(others) <= MOST_ROWS:
        table = text.comparisons(others, "The other comparisons.")
        sections.append(_section(table.caption, table, names=2, rest="league.csv"))
    elif found.changes:
        table = text.changes()
        sections.append(_section(table.caption, table, names=2, rest="league.csv"))
    if found.node_splits:
        title = "Node-splitting, uncorrected, the least consistent first"
        sections.append(_section(title, text.splits(), names=2, rest="node_splits.csv"))
    if arrivals := text.arrival_paragraph():
        sections.append([wrapped(arrivals)])
    if found.gaps:
        title = "Whom to write to first, and how far a reply should cut that comparison's variance"
        sections.append(_section(title, text.gaps(), 2, "gap_predictions.csv", GAPS_SHOWN))
    return sections


def _section(
    title: str, table: Table, names: int = 1, rest: str = "", most: int = MOST_ROWS
) -> list[str]:
    """Only the first rows, if there is a file for the `rest`."""
    (group,) = table.groups
    shown = group.rows[:most] if rest else group.rows
    cells = [[c if isinstance(c, str) else c.text for c in row] for row in [table.header, *shown]]
    plain = [[*row[:names], *(cell.replace("−", "-") for cell in row[names:])] for row in cells]
    left = len(group.rows) - len(shown)
    more = [f"… and {left:,} more, which -o saves in {rest}"] if left else []
    return [wrapped(title), *stacked(plain, names, together=1), *more]
