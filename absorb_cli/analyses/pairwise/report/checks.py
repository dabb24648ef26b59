"""The tables that check a fit: against who reported, for asymmetry, and for convergence."""

import math

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report.captions import left_out_of_share
from absorb_cli.analyses.pairwise.words import fixed_parameters
from absorb_cli.document import phrases, wording
from absorb_cli.document.blocks import NONE, Cell, Group, Line, Table, words
from absorb_cli.document.methods import words_for
from absorb_cli.document.missing_words import share_text
from absorb_cli.document.phrases import typeset
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import is_mean
from absorb_cli.posterior.records import Parameter
from absorb_cli.sampling.convergence import LARGEST_RHAT, NUISANCE_SHARE
from absorb_cli.studies.measures import Outcome

_SHARED_MEANINGS = {
    "mu": "Pooled effect",
    "tau": "Standard deviation between studies",
    "rho_w": "Correlation within studies",
    "rho_b": "Correlation between studies",
}


def reporting_table(result: Result) -> Table | None:
    """None where the model counts only studies that reported the one outcome, or fits no chance."""
    rows: list[Line] = [
        [outcome.name, *map(share_text, (check.observed_share, check.fitted_chance))]
        for outcome, findings in zip(result.studies.outcomes, result.findings, strict=True)
        if (check := findings.reporting)
    ]
    if len(rows) < (1 if family_of(result.settings.model).counts_silent_rows else 2):
        return None
    caption = (
        "A check of the model: the share of studies that reported each outcome, and their fitted "
        "chance of doing so. The two need not match exactly, but a wide difference suggests that "
        f"the model misreads how these studies reported.{left_out_of_share(result)}"
    )
    return Table(["Outcome", "Share reported", "Fitted chance"], [Group(rows)], caption)


def asymmetry_table(result: Result) -> Table:
    rows: list[Line] = []
    for outcome, findings in zip(result.studies.outcomes, result.findings, strict=True):
        row: Line = [outcome.name]
        for name, statistic in (("egger", "intercept"), ("begg", "tau")):
            if test := findings.asymmetry.get(name):
                p = phrases.p_value(test["p"]).removeprefix("= ")
                row += [typeset(wording.number(test[statistic], 2, math.inf)), p]
            else:
                row += [NONE, NONE]
        rows.append(row)
    caption = "Egger's regression test and Begg's rank correlation test, with two-sided p-values."
    if any(NONE in row[1:] for row in rows):
        caption += " A dash marks a test that the studies are too few or too alike to support."
    return Table(["Outcome", "Egger's intercept", "p", "Begg's τ", "p"], [Group(rows)], caption)


def parameters_table(result: Result) -> Table:
    groups = [
        Group(
            [_parameter_row(result, model, *parameter) for parameter in fit.parameters.items()],
            f"{phrases.model_label(model)}: {'converged' if fit.converged else 'NOT CONVERGED'}, "
            f"{fit.draws:,} draws",
        )
        for model, fit in result.models.items()
    ]
    level = wording.level_text(result.settings.level)
    header: Line = ["Parameter", words("Meaning"), "Mean", f"{level} interval", "R-hat"]
    return Table([*header, "Bulk ESS", "Tail ESS"], groups, _parameters_caption(result))


def _parameters_caption(result: Result) -> str:
    outcomes, settings = result.studies.outcomes, result.settings
    sentences = [
        "Every parameter, on the scale analysed (logs for ratios), with its effective sample sizes "
        "(ESS)."
    ]
    if len(outcomes) > 1:
        numbered = (f"{j} is {outcome.name}" for j, outcome in enumerate(outcomes, start=1))
        sentences.append(f"Subscripts end with the outcome, or the pair: {'; '.join(numbered)}.")
    if result.priors.beta_mean and "unknown" in settings.sides(outcomes):
        sentences.append("Where no side is favoured, read “favourable” as “higher”.")
    if not result.converged:
        sentences.append("! marks a shortfall.")
    return " ".join(sentences)


def _parameter_row(result: Result, model: str, name: str, found: Parameter) -> Line:
    meanings = _SHARED_MEANINGS | dict(words_for(model).meanings)
    meaning = meanings.get(name[:-1]) or meanings[name.rstrip("0123456789")]
    named: Line = [phrases.symbol(name), words(meaning)]
    if name in fixed_parameters(result, model):
        return [*named, typeset(f"{found.mean:.3g}"), "fixed", NONE, NONE, NONE]

    def judged(value: float | None, form: str, passes: bool) -> str | Cell:
        text = NONE if value is None else format(value, form)
        return text if passes else Cell(f"{text} !", "flagged")

    wanted = result.settings.min_ess * (1 if is_mean(name) else NUISANCE_SHARE)
    return [
        *named,
        *map(typeset, wording.interval_texts(found.mean, found.lower, found.upper, Outcome(name))),
        judged(found.rhat, ".3f", (found.rhat or math.inf) <= LARGEST_RHAT),
        judged(found.ess_bulk, ",.0f", (found.ess_bulk or 0) >= wanted),
        judged(found.ess_tail, ",.0f", True),
    ]
