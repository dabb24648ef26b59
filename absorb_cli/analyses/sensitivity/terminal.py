"""A sensitivity analysis as tables of text."""

import itertools
import textwrap
from collections.abc import Sequence

from absorb_cli.analyses.sensitivity.record import GROUP_TITLES, Scenario, Sensitivity
from absorb_cli.analyses.sensitivity.words import key_text, scenario_text
from absorb_cli.common.messages import Voice, as_flag, spoken
from absorb_cli.common.terminal import aligned, paragraphs, shortened, warnings_reminder, wrapped
from absorb_cli.document import wording
from absorb_cli.document.conclusions import beside_verdicts

# With these a table is about 80 columns wide.
OUTCOMES_PER_TABLE = 2
LABEL_WIDTH = 28
NAME_WIDTH = 22
LONGEST_TEXT = 60
MARKS = "* significance differs from the uncorrected result; ~ borderline; ! not converged."


def sensitivity_text(sensitivity: Sensitivity, voice: Voice = as_flag) -> str:
    every = range(len(sensitivity.outcomes))
    across = 1 if sensitivity.settings.threshold else OUTCOMES_PER_TABLE
    tables = [_table(sensitivity, every[first : first + across]) for first in every[::across]]
    key = f"{MARKS} {key_text(sensitivity)} The seed is {sensitivity.settings.seed}."
    notes = dict.fromkeys("n/a: " + row.note for row in sensitivity.scenarios if row.note)
    footer = "\n".join(filter(None, [wrapped(key), paragraphs(notes, voice)]))
    ending = warnings_reminder(sensitivity.warnings) + conclusions_text(sensitivity, voice)
    return "\n\n".join([*tables, footer, ending])


def conclusions_text(sensitivity: Sensitivity, voice: Voice = as_flag) -> str:
    alarms = (notice.line for notice in beside_verdicts(sensitivity.warnings))
    lines = [paragraphs([*sensitivity.choices, *alarms], voice)]
    for outcome, conclusion in zip(sensitivity.outcomes, sensitivity.conclusions, strict=True):
        first, *points = spoken(conclusion, voice).split("\n")
        lines += [
            wrapped(f"{outcome.name}: {first}", "  "),
            *(wrapped(f"  - {p}", "    ") for p in points),
        ]
    return "\n".join(filter(None, lines))


def _table(sensitivity: Sensitivity, shown: Sequence[int]) -> str:
    level = wording.level_text(sensitivity.settings.level)
    names = [_lines(sensitivity.outcomes[j].name, NAME_WIDTH) for j in shown]
    header = itertools.zip_longest([f"Estimate ({level} interval)"], *names, fillvalue="")
    sections: dict[str, list[Sequence[str]]] = {"": list(header)}
    for row in sensitivity.scenarios:
        sections.setdefault(GROUP_TITLES[row.group], []).extend(_rows(sensitivity, row, shown))
    lines = iter(aligned([*itertools.chain(*sections.values())], "<" * (1 + len(shown))))
    return "\n".join(
        line
        for title, rows in sections.items()
        for line in (title, *itertools.islice(lines, len(rows)))
        if line
    )


def _rows(sensitivity: Sensitivity, row: Scenario, shown: Sequence[int]) -> list[Sequence[str]]:
    """One for each line of the label."""
    *above, last = _lines(row.label, LABEL_WIDTH, indent="  ")
    cells = [
        # Plain minus signs, which can be pasted into other programs.
        scenario_text(sensitivity, j, interval).replace("−", "-")
        if (interval := row.intervals[j])
        else "n/a"
        for j in shown
    ]
    return [
        *([line, *[""] * len(shown)] for line in above),
        [last if row.converged else f"{last} !", *cells],
    ]


def _lines(text: str, width: int, indent: str = "") -> list[str]:
    short = shortened(text, LONGEST_TEXT)
    return textwrap.wrap(short, width, initial_indent=indent, subsequent_indent=2 * indent) or [""]
