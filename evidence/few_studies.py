"""Intervals from a few studies of a large table, judged by the rest: whole, or partly hidden."""

from collections.abc import Callable
from pathlib import Path

import click
import numpy as np
import scipy

from absorb_cli.commands.batch_options import execution_options
from absorb_cli.commands.fit_options import output_option
from absorb_cli.frequentist.univariate import fit_random_effects
from absorb_cli.models.priors import typical_unit
from absorb_cli.runner.run import Execution
from absorb_cli.simulation.choices import RULES
from absorb_cli.simulation.hiding.rules import chance_of_reporting, hide
from absorb_cli.simulation.hiding.whole import WITH_POOLED_EFFECT
from absorb_cli.studies.table import Studies, estimates_of
from evidence.running import Document, documents_of, save_rows
from evidence.small_tables import TableTask, drawn, fitted, large_outcomes, mean_scores

COUNTS = (1, 2, 3, 4, 6)
HIDDEN_AMONG = (3, 4, 5, 6)
HIDING_METHODS = ("nbc", "significance", "absorb")


def by_priors(table: Studies, generator: np.random.Generator) -> list[Document]:
    """Widths are in the outcome's typical SD, or in log ratios or SMDs."""
    unit, records = typical_unit(table, 0), []
    measure = "MD" if table.outcomes[0].measure == "MD" else "ratio or SMD"
    for count in COUNTS:
        few, others = drawn(table, count, generator)
        found = {"typical": fitted(few, generator, model="nbc", priors="typical")}
        found["standard"] = _standard(few)
        if count > 1:
            found["paper"] = fitted(few, generator, model="nbc")
        records += [
            {"measure": measure, "method": method, "studies": count} | _scores(each, others, unit)
            for method, each in found.items()
        ]
    return records


def by_hiding(table: Studies, generator: np.random.Generator) -> list[Document]:
    """Errors are from the other studies' estimate; bias is toward the favoured side."""
    unit, records = typical_unit(table, 0), []
    mean, tau = map(_standard(table).__getitem__, ("mean", "tau"))
    for rule in RULES:
        few, others = drawn(table, int(generator.choice(HIDDEN_AMONG)), generator)
        sign = np.sign(mean) * (1 if generator.random() < WITH_POOLED_EFFECT else -1)
        y, s = few.effects, few.standard_errors
        chances = chance_of_reporting(rule, sign * y / s, sign * (y - mean) / np.hypot(s, tau), s)
        seen = hide(few, chances, generator, fewest_kept=1)
        side = "lower" if sign < 0 else "higher"
        found = {
            model: fitted(seen, generator, model=model, priors="typical", favoured=side)
            for model in HIDING_METHODS
        }
        found["nothing hidden"] = fitted(few, generator, model="nbc", priors="typical")
        scored = {method: _scores(each, others, unit, sign) for method, each in found.items()}
        kind = "random" if rule == "random" else "selective"
        for method, scores in scored.items():
            if scores and scored["nbc"]:
                scores["error_change"] = scores["absolute_error"] - scored["nbc"]["absolute_error"]
            records += [
                {"hiding": kind, "reported": reported, "method": method} | scores
                for reported in (
                    "any",
                    {1: "1", 2: "2"}.get(int(seen.estimated.sum()), "3 or more"),
                )
            ]
    return records


def _standard(table: Studies) -> Document:
    """Inverse-variance weights with τ by REML, and a normal interval."""
    effects, errors = estimates_of(table, 0)
    tau = fit_random_effects(effects[None], errors[None]).tau[0] if len(table) > 1 else 0.0
    weights = 1 / (errors**2 + tau**2)
    mean, sd = np.average(effects, weights=weights), weights.sum() ** -0.5
    lower, upper = mean + sd * scipy.special.ndtri([0.025, 0.975])
    return {"mean": mean, "sd": sd, "lower": lower, "upper": upper, "tau": tau}


def _scores(found: Document, others: Studies, unit: float, sign: float = 1) -> Document:
    """Coverage is the chance that the interval holds the others' mean, given that one's error."""
    if not found:
        return {}
    target = _standard(others)
    ends = (np.array([found["lower"], found["upper"]]) - target["mean"]) / target["sd"]
    error = (found["mean"] - target["mean"]) / unit
    return {
        "coverage": float(np.diff(scipy.special.ndtr(ends))[0]),
        "width": (found["upper"] - found["lower"]) / unit,
        "absolute_error": abs(error),
        "bias": sign * error,
    }


def _command(
    name: str,
    study: Callable[[Studies, np.random.Generator], list[Document]],
    keys: tuple[str, ...],
    scores: tuple[str, ...],
) -> click.Command:
    @click.command(name, help=f"{__doc__} {study.__doc__}")
    @click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
    @output_option("Save the fits and the table here.", required=True)
    @click.option("--replications", type=click.IntRange(min=1), default=8, show_default=True)
    @execution_options
    def command(data: Path, output: Path, replications: int, execution: Execution) -> None:
        tables = large_outcomes(data)
        tasks = [
            TableTask(source, number, table, study)
            for number in range(1, replications + 1)
            for source, table in tables.items()
        ]
        rows = mean_scores(documents_of(tasks, output, execution), keys, scores)
        save_rows(output, f"{name.replace('-', '_')}.csv", rows)

    return command


command = _command(
    "few-studies", by_priors, ("measure", "method", "studies"), ("coverage", "width")
)
hiding_command = _command(
    "few-hidden",
    by_hiding,
    ("hiding", "reported", "method"),
    ("coverage", "width", "bias", "absolute_error", "error_change"),
)
