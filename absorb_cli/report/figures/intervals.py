"""The pooled effects and their intervals, before and after correction."""

from absorb_cli.report import phrases
from absorb_cli.report.figures import panels
from absorb_cli.report.figures.panels import Sheet
from absorb_cli.report.figures.scales import analysis_scale, limits_around
from absorb_cli.results import wording
from absorb_cli.results.result import Result
from absorb_cli.sampling.parameters import UNCORRECTED


def draw_intervals(result: Result) -> list[Sheet]:
    level = wording.level_text(result.settings.level)
    notes = [f"Posterior mean ({level} credible interval)" for _ in result.findings]
    figure, all_axes = panels.outcome_panels(result, 1.05 + 0.5 * len(result.models), notes)
    for j, (axes, outcome) in enumerate(zip(all_axes, result.studies.outcomes, strict=True)):
        panels.effect_axis(axes, outcome)
        effects = phrases.effects_by_model(result, j)
        drawn = []
        for row, (model, effect) in enumerate(effects.items()):
            estimate, *ends = analysis_scale(effect, outcome)
            drawn += [estimate, *ends]
            colour = panels.model_colour(model)
            axes.plot(ends, [row, row], marker="|", **panels.model_line(model))
            face = "white" if model == UNCORRECTED else colour
            axes.plot(estimate, row, "o", color=colour, markerfacecolor=face)
            axes.text(
                0,
                row - 0.27,
                f"{wording.MODEL_NAMES[model]}: {phrases.pooled_text(result, j, effect)}",
                transform=axes.get_yaxis_transform(),
                color=colour,
                fontsize=panels.SMALL,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
            )
        axes.set(xlim=limits_around(min(drawn), max(drawn)), ylim=(len(effects) - 0.6, -0.7))
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
    which = "before (dashed) and after (solid)" if result.corrected_model else "with no"
    caption = (
        f"Pooled effects {which} correction for outcome reporting bias: posterior means with "
        f"{level} credible intervals. A vertical line marks no effect."
    )
    return [Sheet(figure, caption)]
