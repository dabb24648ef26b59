"""Fit every scenario of a sensitivity analysis."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from absorb_cli.analyses.pairwise.fit import fit_with
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.sensitivity.comparison_rows import comparison_scenarios
from absorb_cli.analyses.sensitivity.conclusions import conclusions
from absorb_cli.analyses.sensitivity.plan import PlannedFit, plan_fits
from absorb_cli.analyses.sensitivity.record import Interval, Scenario, Sensitivity
from absorb_cli.analyses.sensitivity.saved import table_digest
from absorb_cli.analyses.sensitivity.tipping import tipping_points
from absorb_cli.analyses.sensitivity.words import SET_ASIDE
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import paragraph
from absorb_cli.models.design.model import one_outcome_settings
from absorb_cli.models.families import build_model, family_of
from absorb_cli.models.parameters import UNCORRECTED, mean_names
from absorb_cli.posterior.intervals import pooled_effect, summarise
from absorb_cli.posterior.modes import two_modes, two_peaks_in
from absorb_cli.posterior.prediction import chance_beyond
from absorb_cli.posterior.records import Effect
from absorb_cli.sampling.run import Progress, sample, titled
from absorb_cli.settings import Settings, Variations
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.scarcity import sparseness
from absorb_cli.studies.table import Studies, select_outcomes
from absorb_cli.version import __version__


class _Found(NamedTuple):
    """What comes of fitting a `Scenario`. `two_peaked` names the outcomes with such a posterior."""

    intervals: tuple[Interval | None, ...]
    converged: bool = True
    note: str = ""
    two_peaked: tuple[str, ...] = ()


def analyse_sensitivity(
    studies: Studies,
    settings: Settings,
    variations: Variations,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Sensitivity:
    """Every fit uses the one seed, so each row is what `absorb fit` gives with its options."""
    if settings.model == UNCORRECTED:
        raise InputError(
            "A sensitivity analysis varies the correction. Drop "
            + option("model", UNCORRECTED)
            + "."
        )
    settings = settings.seeded().for_outcomes(studies.outcomes)
    fits = plan_fits(studies, settings, variations)
    # The fit that the rest depart from: it refuses what cannot be fitted, and gives the warnings.
    base = fit_with(replace(studies, supplied=()), settings, jobs, progress)
    found = _found_in(base)
    fitted, two_peaked = [], []
    for number, fit in enumerate(fits, start=1):
        key = (fit.settings, fit.without, fit.alternative)
        if not fit.objection and key not in found:
            found[key] = _fit(
                studies, fit, settings, jobs, titled(progress, f"fit {number} of {len(fits)}")
            )
            two_peaked += [f'"{name}" ({fit.label})' for name in found[key].two_peaked]
        row = _nothing(studies, fit.objection) if fit.objection else found[key]
        fitted.append(
            Scenario(fit.group, fit.label, fit.value, row.intervals, row.converged, row.note)
        )
    rows = [row for row in fitted if row.group != "leave_one_out"]
    rows += comparison_scenarios(studies, settings) + fitted[len(rows) :]
    scenarios = tuple(_against(rows[0], row, studies.outcomes) for row in rows)

    return Sensitivity(
        version=__version__,
        settings=settings,
        table_sha256=table_digest(studies),
        outcomes=studies.outcomes,
        scenarios=scenarios,
        tipping_points=tuple(tipping_points(scenarios, studies.outcomes)),
        conclusions=conclusions(studies, settings, scenarios),
        warnings=(*_warnings(base, scenarios), *two_peaks_in(two_peaked)),
        choices=studies.choices,
    )


def _warnings(base: Result, scenarios: Sequence[Scenario]) -> list[Notice]:
    """The base fit's, and the significance model's; its lack of gaps is in its rows' notes."""
    further = family_of("significance").warnings(base.studies, base.settings.under("significance"))
    notices = [
        replace(notice, message=SET_ASIDE) if notice.code == "studies_set_aside" else notice
        for notice in base.warnings
        if notice.code != "not_converged"
    ]
    notices += [notice for notice in further if notice not in notices and notice.code != "no_gaps"]
    if unconverged := [row.label for row in scenarios if not row.converged]:
        message = f"Not converged: {'; '.join(unconverged)}."
        notices.append(Notice("not_converged", message + advice(" Run more iterations.")))
    return notices


def _found_in(base: Result) -> dict[tuple[Settings, int | None, str], _Found]:
    effects: dict[Settings, list[Effect]] = {
        base.settings.under(UNCORRECTED): [found.uncorrected for found in base.findings],
        base.settings: [found.corrected for found in base.findings if found.corrected],
    }
    return {
        (settings, None, ""): _Found(
            tuple(map(_interval, each)), base.models[settings.model].converged
        )
        for settings, each in effects.items()
    }


def _fit(
    studies: Studies,
    planned: PlannedFit,
    base: Settings,
    jobs: int | None,
    progress: Progress | None,
) -> _Found:
    settings = planned.settings
    if settings.one_outcome_forms and len(studies.outcomes) > 1:
        return _outcome_by_outcome(studies, planned, jobs, progress)
    try:
        model = build_model(planned.table(studies), settings, settings.model)
    except InputError as error:
        return _nothing(studies, error.message)
    run = sample(model, settings, jobs, progress)
    effects, two_peaked, sides = [], [], base.sides(studies.outcomes)
    for j, name in enumerate(mean_names(len(studies.outcomes))):
        mu, outcome = run.draws[name], studies.outcomes[j]
        effect = pooled_effect(mu, summarise(mu, base.level), outcome, base.level)
        chance = chance_beyond(mu, base.threshold[j], outcome, sides[j]) if base.threshold else None
        effects.append(replace(effect, prob_beyond=chance))
        if not run.unconverged and two_modes(mu):
            two_peaked.append(outcome.name)
    return _Found(tuple(map(_interval, effects)), not run.unconverged, two_peaked=tuple(two_peaked))


def _outcome_by_outcome(
    studies: Studies, planned: PlannedFit, jobs: int | None, progress: Progress | None
) -> _Found:
    each = []
    for j in range(len(studies.outcomes)):
        own = one_outcome_settings(planned.settings, studies.outcomes, j)
        alone = replace(planned, settings=own)
        table = select_outcomes(studies, [j])
        is_rare = sparseness(studies, j).is_rare
        each.append(_fit(table, alone, own, jobs, progress) if is_rare else _nothing(table, ""))
    return _Found(
        tuple(found.intervals[0] for found in each),
        all(found.converged for found in each),
        paragraph(
            "Each outcome with rare events is fitted alone, and no other.",
            *(found.note for found in each),
        ),
        sum((found.two_peaked for found in each), ()),
    )


def _nothing(studies: Studies, reason: str) -> _Found:
    return _Found((None,) * len(studies.outcomes), note=reason)


def _interval(e: Effect) -> Interval:
    return Interval(
        e.estimate,
        e.lower,
        e.upper,
        e.significant,
        e.borderline,
        changed=False,
        prob_beyond=e.prob_beyond,
    )


def _against(baseline: Scenario, row: Scenario, outcomes: Sequence[Outcome]) -> Scenario:
    """The row, marked where its significance is not the baseline's."""

    def marked(old: Interval | None, new: Interval | None, outcome: Outcome) -> Interval | None:
        if old is None or new is None:
            return new
        return replace(new, changed=old.sign(outcome) != new.sign(outcome))

    return replace(row, intervals=tuple(map(marked, baseline.intervals, row.intervals, outcomes)))
