"""The tables of how far the correction moved the estimates."""

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import has_percentiles
from absorb_cli.document import phrases, wording
from absorb_cli.document.blocks import NONE, Group, Line, Table, words
from absorb_cli.posterior.cochrane_reference import BANDS
from absorb_cli.posterior.records import DMeasure
from absorb_cli.studies.table import outcome_pairs


def shift_table(result: Result) -> Table:
    rows: list[Line] = [
        [
            outcome.name,
            words(phrases.typeset(wording.shift_text(findings.change, outcome))),
            f"{findings.change.jaccard:.2f}",
        ]
        for outcome, findings in zip(result.studies.outcomes, result.findings, strict=True)
        if findings.change
    ]
    caption = (
        "The shift from the uncorrected to the corrected estimate, and the overlap of their "
        "intervals (the Jaccard index, from 0 for none to 1 for identical intervals)."
    )
    return Table(["Outcome", words("Shift"), "Overlap"], [Group(rows)], caption)


def d_table(result: Result) -> Table:
    names = [outcome.name for outcome in result.studies.outcomes]
    alone = {f"D{j}": name for j, name in enumerate(names, start=1)}
    if len(names) == 2:
        pairs = {"D12": "Both, jointly", "D12_pooled": "Both, pooled as in the paper"}
    else:
        pairs = {
            f"D{j + 1}{k + 1}": f"{names[j]} and {names[k]}" for j, k in outcome_pairs(len(names))
        }
    sections = (
        [
            _d_row(label, result.impact[key], result.converged)
            for key, label in labels.items()
            if key in result.impact
        ]
        for labels in (alone, pairs)
    )
    groups = [Group(rows) for rows in sections if rows]
    header: Line = ["Outcome", "D", "Monte Carlo interval", words("Movement"), "Percentile"]
    return Table(header, groups, _d_caption(result)).without_empty_columns()


def _d_row(label: str, d: DMeasure, converged: bool) -> Line:
    rank = wording.percentile_text(d) if converged else ""
    return [
        label,
        f"{d.value:.2f}",
        f"{d.lower:.2f} to {d.upper:.2f}",
        words(wording.band_text(d, converged, headed=True)),
        rank.removesuffix(" percentile") or NONE,
    ]


def _d_caption(result: Result) -> str:
    bands = (f"{wording.BAND_WORDS[name]} {low} to {high}" for name, (low, high) in BANDS.items())
    sentences = [
        "D with its 95% Monte Carlo interval, which reflects only the length of the chains.",
        f"The bands, after Bai et al. (2021), overlap on purpose: {', '.join(bands)}.",
    ]
    if len(result.findings) > 1:
        sentences.append("A pair's D is the distance between its two joint posteriors.")
    if has_percentiles(result):
        sentences.append(
            f"{wording.PERCENTILES_MEANING} For both outcomes they fit a different figure, which "
            "pools the draws of both effects and so depends on their units."
        )
        settings = result.settings
        as_published = settings.likelihood == "published" and wording.has_paper_priors(settings)
        if not as_published or settings.fix_rho or result.missing_studies is not None:
            sentences.append(
                "The paper fitted its reviews with ABSORB, the published likelihood and its own "
                "priors. This fit departs from that, so its percentiles are only a rough guide."
            )
    return " ".join(sentences)
