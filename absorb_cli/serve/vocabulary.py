"""What the page is told as it loads: the recipe's keys, the words for things, and the samples."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from absorb_cli.document.missing_words import KIND_WORDS
from absorb_cli.document.wording import null_value
from absorb_cli.reading.limits import MAX_FILE_BYTES
from absorb_cli.reading.marks import stated_kind
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.keys import Key
from absorb_cli.serve.guidance import GUIDANCE
from absorb_cli.serve.opening import too_large
from absorb_cli.serve.workspace import NotHereError
from absorb_cli.settings import MODELS, PER_OUTCOME
from absorb_cli.studies.measures import MEASURE_NAMES, MOST_OUTCOMES, Outcome
from absorb_cli.studies.table import WITHHELD

_PACKAGE = Path(__file__).resolve().parent.parent
# Inside the package in a wheel; beside it in a checkout.
_SAMPLE_FOLDERS = (_PACKAGE / "sample_data", _PACKAGE.parent / "sample_data")
SAMPLES = {
    "antidepressants.csv": (
        "Antidepressants",
        "24 trials against placebo and five outcomes, as counts in each arm. Start here.",
    ),
    "gibson2002.csv": (
        "Self-management of asthma",
        "15 trials, with a row for each outcome: means for one, and counts for the other.",
    ),
    "depression_network.toml": (
        "A network of treatments",
        "66 trials of depression in primary care, with a row for each arm.",
    ),
}


def sample_path(name: str) -> Path:
    for folder in _SAMPLE_FOLDERS if name in SAMPLES else ():
        if (folder / name).is_file():
            return folder / name
    raise NotHereError(f'There is no sample "{name}".')


def vocabulary(
    folder: Path, fit_keys: Mapping[str, Key], options: Mapping[str, Collection[str]]
) -> dict[str, Any]:
    """`options` has the names among `fit_keys` that `fit` takes, and those that `network` does."""
    groups = {
        "top": keys.TOP_KEYS,
        "outcome": keys.OUTCOME_KEYS,
        "arm": keys.ARM_FIELDS,
        "effect": keys.EFFECT_FIELDS,
        "fit": fit_keys,
    }
    meanings = {
        "repeats": keys.REPEATS,
        "measure": MEASURE_NAMES,
        "missing_sd": {"not estimable": "keep them, as not estimable"},
    }
    return {
        "keys": {
            group: {
                name: key._asdict() | {"meanings": meanings.get(name, {})}
                for name, key in own.items()
            }
            for group, own in groups.items()
        },
        "gap_kinds": {
            kind: {"words": KIND_WORDS[kind], "written": written, "is_withheld": kind in WITHHELD}
            for written in keys.GAP_KINDS
            if (kind := stated_kind(written))
        },
        "no_effect": {code: null_value(Outcome("", code)) for code in MEASURE_NAMES},
        "per_outcome": PER_OUTCOME,
        "most_outcomes": MOST_OUTCOMES,
        "refused_options": MODELS,
        "options": options,
        "guidance": GUIDANCE,
        "samples": [
            {"file": file, "title": title, "summary": summary}
            for file, (title, summary) in SAMPLES.items()
        ],
        "largest_file": {"bytes": MAX_FILE_BYTES, "refusal": too_large(MAX_FILE_BYTES)},
        "folder": str(folder.absolute()),
    }
