"""A network's own assumptions, and its own part of the Methods."""

from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.common.prose import counted, joined
from absorb_cli.document.blocks import Point, with_measure
from absorb_cli.document.methods.paragraphs import OwnMethods, effects_form
from absorb_cli.document.methods.words import limit
from absorb_cli.studies.table import WITHHELD

_LIMITS = [
    limit(
        "It assumes that the studies could be exchanged between comparisons.",
        "If patients, doses or years differ from one comparison to another in ways that change "
        "the effect, indirect estimates and ranks mislead. Node-splitting can show a conflict, "
        "but cannot rule one out.",
    ),
]
_NORMAL = limit(
    "It uses a normal likelihood.",
    "That is poor where events are rare, and then tends to understate effects.",
)
_ONE_TAU = limit(
    "It assumes one τ for every comparison.",
    "Comparisons whose studies vary more than the rest get intervals that are too narrow.",
)
_CORRECTION_LIMITS = [
    limit(
        "It does not correct head-to-head studies.",
        "A study with no control is taken as it is, and its missing result counts for nothing, "
        "since the data do not say which of its treatments its authors favoured.",
    ),
    limit(
        "It has been tested on one real network.",
        "There the significance model removed over half of the error in two benefits and added a "
        "little in two harms, and ABSORB mostly added error.",
    ),
]


def limits(result: NetworkResult) -> list[Point]:
    settings = result.settings
    return [
        *(_CORRECTION_LIMITS if result.is_corrected else []),
        *_LIMITS,
        *[_NORMAL] * (settings.counts == "normal"),
        *[_ONE_TAU] * (settings.tau_prior != "zero"),
    ]


def own_methods(result: NetworkResult) -> OwnMethods:
    splitting = (
        "We checked consistency by node-splitting in the uncorrected model, for each comparison "
        "with both direct and indirect evidence, dividing the difference equally between its two "
        "arms."
    )
    return OwnMethods(
        pooling=_pooling(result),
        effects="each effect against the reference",
        correction=_correction(result) if result.is_corrected else (),
        summaries=[
            "We ranked treatments by the surface under the cumulative ranking curve (SUCRA).",
            splitting if result.settings.node_splitting else "",
        ],
    )


def _pooling(result: NetworkResult) -> list[str]:
    outcomes = [
        f"{with_measure(network.outcome)}, with {len(network.treatments)} treatments, an "
        f"estimate from {len(network.reported):,} of the {counted(len(network.studies))}, and "
        f"{network.reference} as the reference"
        for network, _ in result.by_outcome
    ]
    logs = ", with ratios on the log scale" * any(o.is_ratio for o in result.table.outcomes)
    settings = result.settings
    spread = (
        " and one between-study standard deviation τ for all comparisons, and allowed for the "
        "correlation within studies of more than two arms"
    )
    return [
        f"We fitted a Bayesian {effects_form(settings)} network meta-analysis to each outcome on "
        f"its own: {'; '.join(outcomes)}.",
        f"The model had {'an exact' if settings.counts == 'exact' else 'a normal'} likelihood"
        f"{logs}. It assumed consistency{spread * (settings.tau_prior != 'zero')}.",
    ]


def _correction(result: NetworkResult) -> list[str]:
    corrected = [network for network, found in result.by_outcome if found.corrected_model]
    controls = dict.fromkeys(control for network in corrected for control in network.controls)
    ignored = sum(
        study.kind in WITHHELD and not network.is_suspect(study)
        for network in corrected
        for study in network.studies
    )
    plain = [f"“{n.outcome.name}”" for n, found in result.by_outcome if not found.corrected_model]
    return [
        f"Selection acted on a study's pooled arms against its control "
        f"({', or else '.join(controls)}); studies with no control were taken as they were.",
        f"So {counted(ignored, 'missing result', 'missing results')} counted for nothing."
        * bool(ignored),
        "This form for networks has not been peer reviewed either.",
        f"There was nothing to correct for {joined(plain)}." * bool(plain),
    ]
