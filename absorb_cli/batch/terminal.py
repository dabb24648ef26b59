"""A batch's JSON document as text."""

from collections.abc import Sequence
from typing import Any

from absorb_cli.common.prose import counted, listed
from absorb_cli.common.terminal import aligned, shortened, wrapped
from absorb_cli.document.conclusions import BESIDE_VERDICTS
from absorb_cli.document.wording import D_CAVEAT
from absorb_cli.studies.measures import MOST_OUTCOMES

Row = dict[str, Any]
Document = dict[str, Any]
Quantiles = dict[str, dict[str, float]]

MOST_NAMED = 20
LONGEST_NAME = 40
D_TITLES = {
    "outcomes": "Every outcome",
    "pairs": "Every pair of outcomes",
    "D1": "D1: first of two outcomes",
    "D2": "D2: second of two outcomes",
    "D12": "D12: both, jointly",
    "D12_pooled": "D12_pooled: both, pooled",
}
_PROBLEMS = {
    "not_converged": "Not converged, so not counted (see the warnings in each result.json):",
    "failed": "Failed:",
    "missing": "Missing (run the batch, or the shards that have not run):",
}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh")
_CHANGES = {
    "first": "First outcome",
    "second": "Second outcome",
    "both": "Both",
    "either": "Either",
}


def counts_line(batch: Document) -> str:
    rows, counts = batch["reviews"], batch["counts"]
    parts = (f"{count:,} {status.replace('_', ' ')}" for status, count in counts.items() if count)
    return f"{_reviews(len(rows))}: {', '.join(parts) or 'nothing to do'}."


def batch_text(batch: Document, *, each_review: bool) -> str:
    sections = [_review_table(batch["reviews"])] if each_review else []
    pairs, overall, paper = batch["meta_evaluation"], batch["overall"], batch["paper"]
    mixed = overall and overall["reviews"] > (pairs["reviews"] if pairs else 0)
    if mixed:
        sections += _overall_sections(overall)
    if pairs:
        heading = f"D over {_reviews(pairs['reviews'])}{' of two outcomes' if mixed else ''}"
        heading += f" (in brackets, the paper's {paper['reviews']})" if paper else ""
        sections += [
            _quantile_table(heading, pairs["quantiles"], paper["quantiles"] if paper else {}),
            _change_table({"Here": pairs} | ({"Paper": paper} if paper else {})),
        ]
    if overall:
        sections.append(wrapped(D_CAVEAT))
    return "\n\n".join([*sections, status_text(batch)])


def status_text(batch: Document) -> str:
    """The counts, then the reviews that need attention, by name."""
    lines = [counts_line(batch)]
    for status, heading in _PROBLEMS.items():
        troubled = [row for row in batch["reviews"] if row["status"] == status]
        lines += [heading] if troubled else []
        for row in troubled[:MOST_NAMED]:
            cause = row["cause"] or ""
            lines.append(wrapped(f"  {row['review']}{cause and ': '}{cause}", hanging="    "))
        if len(troubled) > MOST_NAMED:
            lines.append(f"  and {len(troubled) - MOST_NAMED:,} more, named in summary.csv")
    for code, doubt in BESIDE_VERDICTS.items():
        warned = [r["review"] for r in batch["reviews"] if code in (r["warnings"] or "").split(";")]
        if warned:
            lines.append(wrapped(f"{doubt}: {listed(warned, MOST_NAMED)}.", hanging="  "))
    return "\n".join(lines)


def _review_table(rows: Sequence[Row]) -> str:
    numbers = [j for j in range(1, MOST_OUTCOMES + 1) if any(r.get(f"outcome{j}") for r in rows)]
    # Beyond two outcomes the pairs are too many for a screen; summary.csv has them.
    measures = [*(f"D{j}" for j in numbers), *(["D12"] if len(numbers) == 2 else [])]
    table = [["BatchReview", "Studies", *measures, "Significance changed"]]
    table += [
        [
            shortened(row["review"], LONGEST_NAME),
            str(row["studies"] or ""),
            *("" if row.get(name) is None else f"{row[name]:.2f}" for name in measures),
            _remark(row, numbers),
        ]
        for row in rows
    ]
    return "\n".join(aligned(table, "<>" + ">" * len(measures) + "<"))


def _remark(row: Row, numbers: Sequence[int]) -> str:
    if row["status"] != "converged":
        return str(row["status"]).replace("_", " ").upper()
    changed = (j for j in numbers if row.get(f"significance_changed{j}"))
    return ", ".join(_ORDINALS[j - 1] for j in changed)


def _overall_sections(overall: Document) -> list[str]:
    outcomes, changes = overall["outcomes"], overall["significance_changes"]
    heading = (
        f"D over the {counted(outcomes, 'outcome', 'outcomes')} of {_reviews(overall['reviews'])}"
    )
    quantiles = {D_TITLES[name]: values for name, values in overall["quantiles"].items()}
    changed = (
        f"Significance changed for {changes['outcomes']:,} of these outcomes "
        f"({changes['outcomes'] / outcomes:.1%}), in {_reviews(changes['reviews'])}."
    )
    return [_quantile_table(heading, quantiles, {}), changed]


def _quantile_table(heading: str, ours: Quantiles, theirs: Quantiles) -> str:
    table = [["Quantile", *ours]]
    for percent in next(iter(ours.values())):
        table.append([f"{percent}%"])
        for name, quantiles in ours.items():
            beside = f" ({theirs[name][percent]:.2f})" if name in theirs else ""
            table[-1].append(f"{quantiles[percent]:.2f}{beside}")
    return "\n".join([heading, *(f"  {line}" for line in aligned(table, ">" + "<" * len(ours)))])


def _change_table(evaluations: dict[str, Document]) -> str:
    table = [["Significance changed", *evaluations]]
    for kind, label in _CHANGES.items():
        counts = ((e["significance_changes"][kind], e["reviews"]) for e in evaluations.values())
        table.append([f"  {label}", *(f"{n:,} ({n / total:.1%})" for n, total in counts)])
    return "\n".join(aligned(table, "<" + ">" * len(evaluations)))


def _reviews(count: int) -> str:
    return counted(count, "review", "reviews")
