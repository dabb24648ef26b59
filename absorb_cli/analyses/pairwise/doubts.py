"""Warnings about a fit: before sampling, and from a finished result, however long ago saved."""

from collections.abc import Iterator

import scipy

from absorb_cli.analyses.moderators.record import fit_name
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import joined, quoted, separated
from absorb_cli.document import wording
from absorb_cli.document.methods import words_for
from absorb_cli.document.phrases import pooling_text
from absorb_cli.frequentist.estimate import Estimate
from absorb_cli.frequentist.mantel_haenszel import mantel_haenszel
from absorb_cli.frequentist.revman import pool
from absorb_cli.frequentist.standard import standard_result
from absorb_cli.models.cautions import prior_warnings
from absorb_cli.models.families import family_of
from absorb_cli.posterior.cochrane_reference import NON_NEGLIGIBLE
from absorb_cli.posterior.intervals import shown, significant_sign
from absorb_cli.posterior.modes import two_modes, two_peaks_in
from absorb_cli.posterior.prediction import side_beyond
from absorb_cli.settings import Settings
from absorb_cli.studies.scarcity import rare_events_text
from absorb_cli.studies.suitability import suitability_warnings
from absorb_cli.studies.table import Studies

# Between the fitted chance of reporting and the share reported: a gap that is wide in any review,
# and the least that matters where the studies are too many for it to be chance.
WIDE_GAP, LEAST_GAP = 0.3, 0.15
TOO_UNLIKELY = 0.025


def warnings_before_fit(studies: Studies, settings: Settings) -> list[Notice]:
    return [
        *studies.warnings,
        *suitability_warnings(studies),
        *prior_warnings(studies, settings),
        *family_of(settings.model).warnings(studies, settings),
        *_threshold_warnings(studies, settings),
        *_own_results(studies, settings.level),
    ]


def _own_results(studies: Studies, level: float) -> Iterator[Notice]:
    """A Cochrane review's own pooled results, where they do not print as our standard ones."""
    for j, own in enumerate(studies.syntheses):
        outcome, rows = studies.outcomes[j], [row for row in own.rows if row.in_overall]
        if not (own.pooling and own.has_total and rows and studies.estimated[:, j].any()):
            continue
        theirs, ours = pool(rows, outcome.measure, own.pooling), standard_result(studies, j, level)
        ends = [shown(x, outcome) for x in (theirs.estimate, theirs.lower, theirs.upper)]
        places = min(wording.decimals(ours.lower, ours.upper), 2 if outcome.is_ratio else 15)
        texts = [
            "{} ({})".format(*wording.interval_texts(estimate, lower, upper, outcome, places))
            for estimate, lower, upper in (ends, (ours.estimate, ours.lower, ours.upper))
        ]
        if texts[0] != texts[1]:
            is_alike = bool(significant_sign(theirs.lower, theirs.upper)) == ours.significant
            yield Notice(
                "own_result" if is_alike else "own_result_differs",
                f'The review\'s own result for "{outcome.name}" is {texts[0]}, by '
                f"{pooling_text(own.pooling)}. Our standard one, by REML, is {texts[1]}."
                + " Only one of them is significant."
                * (not is_alike),
            )


def _threshold_warnings(studies: Studies, settings: Settings) -> list[Notice]:
    outcomes = studies.outcomes
    thresholds = settings.for_outcomes(outcomes).threshold or ()
    sideless = [
        outcome.name
        for threshold, outcome, side in zip(
            thresholds, outcomes, settings.sides(outcomes), strict=False
        )
        if side_beyond(threshold, outcome, side) == "unknown"
    ]
    message = (
        f"The threshold for {quoted(sideless)} is no effect itself, so no side lies beyond it."
        + advice(" Give " + option("favoured") + " as well.")
    )
    return [Notice("threshold_without_side", message)] if sideless else []


def result_warnings(result: Result) -> list[Notice]:
    notices = [
        notice
        for doubt in (_rare_events, reporting_mismatch, _two_modes)
        for j in range(len(result.findings))
        if (notice := doubt(result, j))
    ]
    return notices + two_peaks_in(_analyses_with_two_peaks(result))


def all_warnings(result: Result) -> list[Notice]:
    """Those saved, and any kind that the release which made the fit did not raise."""
    saved = {notice.code for notice in result.warnings}
    return [*result.warnings, *(n for n in result_warnings(result) if n.code not in saved)]


def reporting_mismatch(result: Result, j: int) -> Notice | None:
    """For a model that ignores the gaps, and supposes far more or fewer than there are."""
    studies, settings, reporting = result.studies, result.settings, result.findings[j].reporting
    if not (reporting and family_of(settings.model).ignores_gaps(studies, settings)):
        return None
    # Where the correction does nothing, the fitted chance is only the prior's, and harmless.
    if result.impact[f"D{j + 1}"].value < NON_NEGLIGIBLE:
        return None
    reported = int(studies.reported[:, j].sum())
    total, chance = len(studies) + (settings.missing_studies or 0), reporting.fitted_chance
    gap = abs(chance - reported / total)
    tail = min(
        scipy.special.bdtr(reported, total, chance),
        scipy.special.bdtrc(reported - 1, total, chance),
    )
    if gap <= (LEAST_GAP if tail < TOO_UNLIKELY else WIDE_GAP):
        return None
    other = (
        [option("model", "ism")] if len(studies.outcomes) == 1 and settings.model != "ism" else []
    )
    remedy = separated(" ", [*other, option("likelihood", "full")])
    return Notice(
        "reporting_mismatch",
        f'The fit gives "{studies.outcomes[j].name}" a {chance:.0%} chance of being reported, but '
        f"{reported:,} of the {total:,} studies report it"
        + advice("; compare with " + remedy)
        + ".",
    )


def _rare_events(result: Result, j: int) -> Notice | None:
    studies, outcome = result.studies, result.studies.outcomes[j]
    if result.settings.counts == "exact" or not (message := rare_events_text(studies, j)):
        return None
    if isinstance(found := mantel_haenszel(studies, j, result.settings.level), Estimate):
        estimate, lower, upper = (
            shown(x, outcome) for x in (found.estimate, found.lower, found.upper)
        )
        message += (
            " Mantel–Haenszel, uncorrected and with one common effect, gives {} ({}).".format(
                *wording.interval_texts(estimate, lower, upper, outcome)
            )
        )
    return Notice("rare_events", message)


def _analyses_with_two_peaks(result: Result) -> list[str]:
    return [
        f'"{analysis.outcome}" by "{analysis.column}" under the {words_for(model).noun}'
        for number, analysis in enumerate(result.moderators, start=1)
        for model, fit in analysis.models.items()
        if fit.converged
        and any(
            two_modes(draws)
            for name, draws in result.moderator_draws.get(fit_name(number, model), {}).items()
            if name.startswith(("mu", "slope"))
        )
    ]


def _two_modes(result: Result, j: int) -> Notice | None:
    outcome, effect = result.studies.outcomes[j], result.findings[j].uncorrected
    places = wording.decimals(effect.lower, effect.upper)
    peaks = [
        f"near {joined([wording.number(shown(mode, outcome), places) for mode in modes])} under "
        f"the {words_for(model).noun}"
        for model, draws in result.draws.items()
        if result.models[model].converged and (modes := two_modes(draws[f"mu{j + 1}"]))
    ]
    message = (
        f'The posterior of "{outcome.name}" has two peaks, {", and ".join(peaks)}. Its mean lies '
        "between them and may be an unlikely value: quote the interval, and see the figure of "
        "the densities."
    )
    return Notice("two_modes", message) if peaks else None
