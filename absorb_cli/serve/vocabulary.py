"""What the page is told as it loads: the words for things, the limits, and the samples."""

from pathlib import Path

from absorb_cli.document.missing_words import KIND_WORDS
from absorb_cli.reading.limits import MAX_FILE_BYTES
from absorb_cli.reading.marks import stated_kind
from absorb_cli.reading.recipes import keys
from absorb_cli.serve import guidance
from absorb_cli.serve.opening import too_large
from absorb_cli.serve.replies import GapKind, Vocabulary
from absorb_cli.serve.workspace import DELETED_FOLDER, NotHereError
from absorb_cli.studies.measures import MOST_OUTCOMES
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
    "depression_review.toml": (
        "A whole review",
        "16 analyses of 23 trials in a RevMan file, for its ROB-ME assessment.",
    ),
}


def sample_path(name: str) -> Path:
    for folder in _SAMPLE_FOLDERS if name in SAMPLES else ():
        if (folder / name).is_file():
            return folder / name
    raise NotHereError(f'There is no sample "{name}".')


def vocabulary(folder: Path) -> Vocabulary:
    return {
        "gap_kinds": {
            kind.value: GapKind(
                words=KIND_WORDS[kind],
                written=written,
                is_withheld=kind in WITHHELD,
                case=guidance.GAPS[kind]["case"],
                taken=guidance.GAPS[kind]["taken"],
            )
            for written in keys.GAP_KINDS
            if (kind := stated_kind(written))
        },
        "guidance": guidance.ADVICE,
        "model_names": guidance.MODEL_NAMES,
        "samples": [
            {"file": file, "title": title, "summary": summary}
            for file, (title, summary) in SAMPLES.items()
        ],
        "most_outcomes": MOST_OUTCOMES,
        "largest_file": MAX_FILE_BYTES,
        "too_large": too_large(MAX_FILE_BYTES),
        "folder": str(folder.absolute()),
        "deleted_folder": str(folder.absolute() / DELETED_FOLDER),
    }
