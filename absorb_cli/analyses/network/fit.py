"""From a table of arms to a result: each outcome's network is fitted on its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from absorb_cli.analyses.cautions import convergence_warning
from absorb_cli.analyses.network import league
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
    Findings,
    NetworkResult,
    Split,
    Treatment,
    WhyUncorrected,
)
from absorb_cli.analyses.network.verdicts import WHY_UNCORRECTED
from absorb_cli.analyses.pairwise.doubts import two_peaks_in
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.prose import quoted
from absorb_cli.models.design.model import (
    build_design_model,
    one_outcome_settings,
    require_design_form,
)
from absorb_cli.models.design.trials import Design
from absorb_cli.models.model import Model
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.models.priors import units_warnings
from absorb_cli.posterior.impact import d_measure
from absorb_cli.posterior.intervals import compare, summarise_run
from absorb_cli.posterior.modes import two_modes
from absorb_cli.posterior.prediction import whole_effect
from absorb_cli.posterior.records import ModelFit
from absorb_cli.sampling.jags import engine_versions
from absorb_cli.sampling.run import Progress, Run, sample, titled
from absorb_cli.settings import OPTIONS, Settings
from absorb_cli.studies.arms import ArmTable
from absorb_cli.version import __version__

# Samples a model under one outcome's settings; the text says which, for the progress line.
Sampler = Callable[[Model, Settings, str], Run]


def fit_table(
    table: ArmTable,
    settings: Settings,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> NetworkResult:
    require_design_form(settings, "A network")
    for name in (name for name, each in OPTIONS.items() if "network" not in each.analyses):
        if getattr(settings, name) != getattr(Settings, name):
            raise InputError(f"A network has no use for --{name.replace('_', '-')}. Drop it.")
    settings = settings.seeded().for_outcomes(table.outcomes)
    networks, doubts = checked_networks(table)
    warnings = [*table.warnings, *doubts, *_side_warnings(table, settings)]

    def sampler(model: Model, own: Settings, title: str) -> Run:
        return sample(model, own, jobs, titled(progress, title))

    findings, draws, texts = [], [], []
    for j, network in enumerate(networks):
        own, design = one_outcome_settings(settings, table.outcomes, j), network_design(network)
        why = _why_uncorrected(network, own.model)
        names = [UNCORRECTED] if why else [UNCORRECTED, own.model]
        models = {name: build_design_model(design, own, name) for name in names}
        runs = {name: sampler(models[name], own, f"{name}, outcome {j + 1}") for name in names}
        found = _findings(network, own, models, runs, why)
        if own.node_splitting:
            found = replace(found, node_splits=_split_nodes(network, own, sampler))
        warnings += _fit_warnings(network, design, own, models, runs, found)
        findings.append(found)
        draws.append({name: run.draws for name, run in runs.items()})
        texts.append({name: model.program.text for name, model in models.items()})
    versions = {"absorb": __version__} | engine_versions()
    return NetworkResult(
        table, settings, tuple(findings), tuple(warnings), versions, tuple(draws), tuple(texts)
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
    network: Network,
    settings: Settings,
    models: dict[str, Model],
    runs: dict[str, Run],
    why: WhyUncorrected | None,
) -> Findings:
    fits = {name: summarise_run(run, settings.level) for name, run in runs.items()}
    draws = {name: run.draws for name, run in runs.items()}
    effects = [league.effect_draws(network, each) for each in draws.values()]
    (side,) = settings.sides([network.outcome])
    ranks = zip(*(league.ranks(each, side, settings.level) for each in effects), strict=True)
    treatments = []
    for name, (before, *after) in zip(network.treatments, ranks, strict=True):
        evidence, corrected_rank = evidence_for(network, name), after[0] if after else None
        bare = Treatment(name, evidence, None, None, None, None, before, corrected_rank)
        is_reference = name == network.reference
        treatments.append(
            bare if is_reference else _with_effects(bare, network, settings, fits, draws)
        )
    return Findings(
        favoured=side,
        why_uncorrected=why,
        priors=[*models.values()][-1].priors,
        models=fits,
        treatments=tuple(treatments),
        comparisons=league.comparisons(network, effects, settings.level),
        gaps=() if why else forecast_gaps(network, settings, draws[settings.model]),
        node_splits=None,
    )


def _with_effects(
    treatment: Treatment,
    network: Network,
    settings: Settings,
    fits: dict[str, ModelFit],
    draws: dict[str, Draws],
) -> Treatment:
    name = coefficient(treatment.name)
    summaries = [fit.parameters[name] for fit in fits.values()]
    before, *after = (
        whole_effect(each[name], each["tau"], summary, [network.outcome], 0, settings)
        for each, summary in zip(draws.values(), summaries, strict=True)
    )
    if not after:
        return replace(treatment, uncorrected=before)
    impact = d_measure(draws[settings.model][name].ravel(), draws[UNCORRECTED][name].ravel())["D1"]
    return replace(
        treatment,
        uncorrected=before,
        corrected=after[0],
        change=compare(summaries[0], summaries[1], before.borderline or after[0].borderline),
        # The paper's Cochrane reviews say nothing of networks.
        impact=replace(impact, percentile=None, percentile_non_negligible=None),
    )


def _split_nodes(network: Network, settings: Settings, sampler: Sampler) -> tuple[Split, ...]:
    """One more uncorrected fit for each comparison that has both kinds of evidence."""
    pairs, direct = splittable_pairs(network), network.comparisons(network.reported)
    splits = []
    for number, (versus, treatment) in enumerate(pairs, start=1):
        model = build_design_model(
            split_design(network, (versus, treatment)), settings, UNCORRECTED
        )
        run = sampler(model, settings, f"split {number}/{len(pairs)}")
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
        "for a harm is the worst. Give --favoured higher or lower."
    )
    return [Notice("ranks_without_side", message)] if unknown else []


def _fit_warnings(
    network: Network,
    design: Design,
    settings: Settings,
    models: dict[str, Model],
    runs: dict[str, Run],
    found: Findings,
) -> list[Notice]:
    own = []
    if found.why_uncorrected and found.why_uncorrected != "not_asked":
        own.append(Notice(found.why_uncorrected, " ".join(WHY_UNCORRECTED[found.why_uncorrected])))
    if found.corrected_model == "absorb":
        message = (
            "on the one real network that it was tested on, ABSORB mostly made the estimates "
            "worse. Compare with --model significance."
        )
        own.append(Notice("absorb_on_network", message))
    for name, run in runs.items():
        for worst in run.unconverged[:1]:
            summary = found.models[name].parameters[worst]
            own.append(convergence_warning(models[name], worst, summary, settings))
    if unsettled := [
        f"{s.treatment} vs {s.versus}" for s in found.node_splits or () if not s.converged
    ]:
        option = "--iterations" if settings.iterations else "--max-iterations"
        message = f"Node-splitting has not converged for {quoted(unsettled)}. Raise {option}."
        own.append(Notice("not_converged", message))
    last = runs[found.model_names[-1]].draws
    peaked = [name for name in network.treatments[1:] if two_modes(last[coefficient(name)])]
    return [
        *two_peaks_in([f'"{network.outcome.name}" for "{name}"' for name in peaked]),
        *units_warnings(design.table, settings),
        *(unsized_gap_warnings(network) if found.corrected_model == "significance" else ()),
        *(Notice(each.code, f'"{network.outcome.name}": {each.message}') for each in own),
    ]
