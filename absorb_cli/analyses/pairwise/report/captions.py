"""The figures' captions, each written so that its figure can stand alone."""

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.verdicts import fits_sentence
from absorb_cli.common.prose import joined
from absorb_cli.document import wording
from absorb_cli.document.missing_words import SUPPLIED_KEY
from absorb_cli.models.families import family_of
from absorb_cli.models.family import silence
from absorb_cli.posterior.cochrane_reference import REVIEWS
from absorb_cli.studies.table import withheld

ENLARGED_FUNNELS = "The same, enlarged to show the more precise studies."
TRACES = (
    "Trace plots of each pooled effect and, last, of the other parameter with the fewest "
    "effective draws. Long chains are thinned for display. Chains that have converged overlap in "
    "one level band."
)
FUNNELS = (
    "Contour-enhanced funnel plots. Shading gives a study's two-sided p-value against no effect, "
    "and the heavier vertical lines mark the pooled effects. An empty patch in the white zone, "
    "where results are not significant, points to selective reporting more than one elsewhere does."
)
IMPACT = (
    f"This review's D among the {REVIEWS} Cochrane reviews of Bai et al. (2021), for the first "
    f"outcome, the second, and both pooled. {wording.D_CAVEAT}"
)
PREDICTED_KEY = "Dotted lines are the model's predictions of missing results. They are not data."


def intervals(result: Result) -> str:
    which = "before (open) and after (filled)" if result.corrected_model else "with no"
    threshold = ", and a dotted one the threshold" if result.settings.threshold else ""
    return (
        f"Pooled effects {which} correction for outcome reporting bias. {_pooled(result)} A solid "
        f"vertical line marks no effect{threshold}."
    )


def forest(result: Result, outcomes: range, named: bool) -> str:
    level = _level(result)
    sentences = [
        f"{joined([result.studies.outcomes[j].name for j in outcomes])}.",
        f"Each study's estimate and {level} confidence interval.",
        "Weights, the squares' areas and the heterogeneity are those of the standard result."
        if named
        else "The studies are too many to name, and are sorted by their estimates.",
    ]
    if withheld(result.studies)[:, outcomes].any():
        sentences.append("Shading marks results that may have been withheld.")
    if named and any(each.outcome in outcomes for each in result.studies.supplied):
        sentences.append(SUPPLIED_KEY)
    if result.gaps and named:
        sentences.append(
            f"Dotted lines are not data: they are the model's {level} intervals for what the "
            "missing results were."
        )
    sentences += [
        f"Diamonds are the pooled effects. {_pooled(result)}",
        "An arrow marks an interval that runs off the axis.",
    ]
    return " ".join(sentences)


def densities(result: Result) -> str:
    caption = (
        f"Posterior density of each pooled effect. Shading covers the {_level(result)} credible "
        "interval, and a vertical line marks no effect."
    )
    if not result.impact:
        return caption
    return f"{caption} D is the Hellinger distance between the two curves. {wording.D_CAVEAT}"


def joint(result: Result, regions: str) -> str:
    which = "the two" if len(result.studies.outcomes) == 2 else "each pair of"
    caption = (
        f"Joint posterior of {which} pooled effects. Contours enclose the densest {regions} of "
        "the posterior, and points mark its mean. Straight lines mark no effect."
    )
    return f"{caption} {wording.D_CAVEAT}" if result.impact else caption


def chance_by_error(result: Result) -> str:
    return (
        "The selection model's chance that a study reports each outcome, against its standard "
        f"error: posterior mean and {_level(result)} credible band. The dotted line is the share "
        "of studies that did report it. Marks along the top are studies that reported the "
        "outcome; crosses along the bottom are those that did not, at a standard error imputed "
        f"from their size.{left_out_of_share(result)}"
    )


def chance_by_zone(result: Result) -> str:
    source = (
        "The ratios between these odds were fixed in advance, not estimated."
        if result.settings.fix_odds
        else "With few studies these chances owe much to the prior, so a difference between them "
        "is not evidence that results were withheld."
    )
    return (
        "The model's chance that a result is reported, by its direction and whether it is "
        f"significant (two-sided p < 0.05): posterior means and {_level(result)} credible "
        f"intervals. The dotted line is the share of results that were reported."
        f"{left_out_of_share(result)} {source}"
    )


def left_out_of_share(result: Result) -> str:
    """A sentence to append, where the share reported is not of every study in the table."""
    family = family_of(result.settings.model)
    if family.counted_cells(result.studies).all():
        return ""
    if family.counts_silent_rows:
        return " The share leaves out gaps that are not estimable or have an unrelated reason."
    return f" Like the model, the share leaves out studies that {silence(result.studies)}."


def _pooled(result: Result) -> str:
    return (
        f"{fits_sentence(result)} The {_level(result)} intervals are credible intervals, but for "
        "the standard result's confidence interval."
    )


def _level(result: Result) -> str:
    return wording.level_text(result.settings.level)
