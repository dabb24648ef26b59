"""From a table of arms to a result: each outcome's network is fitted on its own."""

import functools
from dataclasses import replace

import numpy as np

from absorb_cli.analyses.network import league
from absorb_cli.analyses.network.arrivals import fit_network_before, network_before
from absorb_cli.analyses.network.checks import checked_networks, unsized_gap_warnings
from absorb_cli.analyses.network.design import (
    INCONSISTENCY,
    coefficient,
    network_design,
    split_design,
    splittable_pairs,
)
from absorb_cli.analyses.network.gaps import forecast_gaps
from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.missing import evidence_for
from absorb_cli.analyses.network.record import (
    NetworkFindings,
    NetworkResult,
    Split,
    Treatment,
    WhyUncorrected,
)
from absorb_cli.analyses.network.verdicts import WHY_UNCORRECTED
from absorb_cli.analyses.pair import FittedPair, build_pair, fit_pair, run_longer, versions
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import quoted
from absorb_cli.models.cautions import design_warnings
from absorb_cli.models.design.model import (
    build_design_model,
    one_outcome_settings,
    require_design_form,
)
from absorb_cli.models.design.trials import Design
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.priors import units_warnings
from absorb_cli.posterior.modes import two_modes, two_peaks_in
from absorb_cli.sampling.run import Progress, sample, titled
from absorb_cli.settings import OPTIONS, Settings
from absorb_cli.studies.arms import ArmTable


def fit_table(
    table: ArmTable, settings: Settings, jobs: int | None = None, progress: Progress | None = None
) -> NetworkResult:
    require_design_form(settings, "A network")
    for name in (name for name, each in OPTIONS.items() if "network" not in each.analyses):
        if getattr(settings, name) != getattr(Settings, name):
            raise InputError("A network has no use for " + option(name) + ". Drop it.")
    settings = settings.seeded().for_outcomes(table.outcomes)
    networks, doubts = checked_networks(table, settings)
    warnings = [*table.warnings, *doubts, *_side_warnings(table, settings)]
    findings, pairs = [], []
    for j, network in enumerate(networks) if settings.is_extended else ():
        # What one outcome lacks is refused before any is sampled.
        own = one_outcome_settings(settings, table.outcomes, j)
        warnings += design_warnings(network_design(network), own)
    for j, network in enumerate(networks):
        own, design = one_outcome_settings(settings, table.outcomes, j), network_design(network)
        why = _why_uncorrected(network, own.model)
        build = functools.partial(build_design_model, design, own)
        models = build_pair(build, UNCORRECTED if why else own.model)
        pair = fit_pair(models, own, jobs, titled(progress, f"outcome {j + 1}"))
        splits = _split_nodes(network, own, jobs, progress) if own.node_splitting else None
        findings.append(_findings(network, pair, why, splits))
        if before := network_before(table, j):
            model = UNCORRECTED if _why_uncorrected(before, own.model) else own.model
            title = titled(progress, "without the later results")
            arrivals = fit_network_before(before, network, own, model, jobs, title)
            findings[-1] = replace(findings[-1], arrivals=arrivals)
        warnings += _fit_warnings(network, design, pair, findings[-1])
        pairs.append(pair)
    draws, texts = tuple(pair.draws for pair in pairs), tuple(pair.texts for pair in pairs)
    return NetworkResult(
        table, settings, tuple(findings), tuple(warnings), versions(), draws, texts
    )


def _why_uncorrected(network: Network, model: str) -> WhyUncorrected | None:
    """ABSORB's published likelihood never looks at the gaps, so it needs none."""
    if model == UNCORRECTED:
        return "not_asked"
    if not network.controls:
        return "no_control"
    if model == "significance" and not any(map(network.is_suspect, network.studies)):
        return "no_gaps"
    return None


def _findings(
    network: Network, pair: FittedPair, why: WhyUncorrected | None, splits: tuple[Split, ...] | None
) -> NetworkFindings:
    settings, outcomes = pair.settings, [network.outcome]
    effects = [league.effect_draws(network, each) for each in pair.draws.values()]
    (side,) = settings.sides(outcomes)
    ranks = zip(*(league.ranks(each, side, settings.level) for each in effects), strict=True)
    treatments = []
    for name, (before, *after) in zip(network.treatments, ranks, strict=True):
        evidence = evidence_for(network, name)
        found = Treatment(
            None, None, None, name, evidence, None, before, after[0] if after else None
        )
        if name != network.reference:
            effect = pair.before_after(coefficient(name), outcomes, 0, tau="tau")
            found = replace(found, **vars(effect), impact=pair.impact(coefficient(name)))
        treatments.append(found)
    return NetworkFindings(
        favoured=side,
        why_uncorrected=why,
        priors=[*pair.models.values()][-1].priors,
        models=pair.fits,
        treatments=tuple(treatments),
        comparisons=league.comparisons(network, effects, settings.level),
        gaps=() if why else forecast_gaps(network, settings, pair.draws[settings.model]),
        node_splits=splits,
    )


def _split_nodes(
    network: Network, settings: Settings, jobs: int | None, progress: Progress | None
) -> tuple[Split, ...]:
    """One more uncorrected fit for each comparison that has both kinds of evidence."""
    pairs, direct = splittable_pairs(network), network.comparisons(network.reported)
    splits = []
    for number, (versus, treatment) in enumerate(pairs, start=1):
        model = build_design_model(
            split_design(network, (versus, treatment)), settings, UNCORRECTED
        )
        run = sample(model, settings, jobs, titled(progress, f"split {number}/{len(pairs)}"))
        effects = dict(
            zip(network.treatments, league.effect_draws(network, run.draws), strict=True)
        )
        indirect, difference = effects[treatment] - effects[versus], run.draws[INCONSISTENCY]
        above = float(np.mean(difference > 0))
        splits.append(
            Split(
                treatment=treatment,
                versus=versus,
                direct_studies=direct[versus, treatment],
                direct=league.estimate_of(indirect + difference, network.outcome, settings.level),
                indirect=league.estimate_of(indirect, network.outcome, settings.level),
                difference=league.estimate_of(difference, network.outcome, settings.level),
                p=2 * min(above, 1 - above),
                converged=not run.unconverged,
            )
        )
    return tuple(splits)


def _side_warnings(table: ArmTable, settings: Settings) -> list[Notice]:
    sides = zip(table.outcomes, settings.sides(table.outcomes), strict=True)
    unknown = [outcome.name for outcome, side in sides if side == "unknown"]
    message = (
        f"No favoured side is given for {quoted(unknown)}, so rank 1 is the highest value, which "
        "for a harm is the worst." + advice(" Give " + option("favoured", "higher") + " or lower.")
    )
    return [Notice("ranks_without_side", message)] if unknown else []


def _fit_warnings(
    network: Network, design: Design, pair: FittedPair, found: NetworkFindings
) -> list[Notice]:
    own, name = [], f'"{network.outcome.name}"'
    if found.why_uncorrected and found.why_uncorrected != "not_asked":
        reason, remedy = WHY_UNCORRECTED[found.why_uncorrected]
        own.append(Notice(found.why_uncorrected, reason + advice(" " + remedy)))
    if found.corrected_model == "absorb":
        message = (
            "on the one real network that it was tested on, ABSORB mostly made the estimates "
            "worse." + advice(" Compare with " + option("model", "significance") + ".")
        )
        own.append(Notice("absorb_on_network", message))
    own += pair.warnings
    if unsettled := [
        f"{s.treatment} vs {s.versus}" for s in found.node_splits or () if not s.converged
    ]:
        opening = f"Node-splitting has not converged for {quoted(unsettled)}."
        own.append(Notice("not_converged", opening + run_longer(pair.settings)))
    last = pair.draws[found.model_names[-1]]
    peaked = [each for each in network.treatments[1:] if two_modes(last[coefficient(each)])]
    return [
        *two_peaks_in([f'{name} for "{each}"' for each in peaked]),
        *units_warnings(design.table, pair.settings),
        *(unsized_gap_warnings(network) if found.corrected_model == "significance" else ()),
        *(notice.about(name) for notice in own),
    ]
