"""What was estimated, overruled or assumed in reading an outcome, in words."""

from collections.abc import Collection, Mapping, Sequence

from absorb_cli.common.citations import WAN, cited
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, filled, option
from absorb_cli.common.prose import counted, figure, joined, quoted
from absorb_cli.reading.apply.filters import in_words
from absorb_cli.reading.compare.differences import ARM, example_subgroup
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.ledger import Combination
from absorb_cli.reading.recipes.recipe import BORROW
from absorb_cli.reading.records import Analysis

Done = Mapping[str, Collection[str]]
_CORRELATIONS = ("correlation", "crossover_correlation", "change_correlation")
_FROM_P = (
    "the standard error of {studies} was worked out from the p-value, taken as two-sided and from "
    "%s (Cochrane Handbook, chapter 6). A rounded p-value gives a rough standard error."
)
# Each follows 'In "Pain", '.
_NOTICES = {
    "median": Notice(
        "means_from_medians",
        "the means and SDs of {studies} were estimated from medians with quartiles or ranges, by "
        "the method of Wan et al. (2014). It assumes normal data, and medians are often reported "
        "because the data are skewed.",
    ),
    "skewed": Notice(
        "skewed_data",
        "the data of {studies} are plainly skewed, so the means estimated from their medians may "
        "be far out. "
        + advice("Ask for the means, or see what " + option("exclude") + " changes."),
    ),
    "interval": Notice(
        "error_and_interval_differ",
        "the interval of {studies} is incomplete or does not suit the effect. The standard error "
        "was used. " + advice("Check both."),
    ),
    "size": Notice(
        "sizes_disagree",
        "the size of {studies} disagrees with the arms: it is less than their sum, or no number. "
        "The arms' sum was taken.",
    ),
    "lookup": Notice(
        "failed_lookup",
        "#N/A was read as not reported for {studies}. A spreadsheet writes it when a lookup "
        "fails. " + advice("Check that the result is really missing."),
    ),
    "uneven": Notice(
        "uneven_interval",
        "the estimate is far from the middle of its interval for {studies}, so the standard error "
        "taken from it may be wrong. "
        + advice("Check the limits, and for ratios that the measure is given."),
    ),
    "clashing": Notice(
        "error_and_interval_differ",
        "the standard error and the interval disagree for {studies}. The standard error was used. "
        + advice("Check both."),
    ),
    "t test": Notice("error_from_p_value", _FROM_P % "a t test with n - 2 degrees of freedom"),
    "z test": Notice("error_from_p_value", _FROM_P % "a z (Wald) test"),
    "fractional": Notice(
        "fractional_events",
        "events are not whole numbers for {studies}. They were taken as numbers of people. "
        + advice("If they are percentages, say so in a recipe."),
    ),
    "small percentage": Notice(
        "small_percentages",
        "no percentage is above 1. " + advice("If 0.25 means 25%, call the column `proportion`."),
    ),
    "split or shared": Notice(
        "control_may_be_split",
        "the rows of {studies} have equal controls, which can mean either that one control was "
        "entered in full in each, or that it was split evenly between them. It was counted once, "
        "which loses half of it or more if it was split. "
        + advice(
            'Check the trial; for a split control, give repeats = "separate arms" in a recipe.'
        ),
    ),
    "equal rows": Notice(
        "equal_rows_merged",
        "rows of {studies} are the same in every cell, and were each counted, as different arms. "
        + advice('If one was entered twice, delete it or give repeats = "copies" in a recipe.'),
    ),
    "borrowed": Notice(
        "sd_borrowed",
        "{studies} gave no SD, so the pooled SD of the other arms on the same scale was used. That "
        "holds only if they measured the same thing in like people.",
    ),
    "error from sizes": Notice(
        "sd_borrowed", "the SMD of {studies} has no standard error, so it was taken from the sizes."
    ),
    "nothing to borrow": Notice(
        "nothing_to_borrow",
        "{studies} gave no SD or standard error, and none could be borrowed, so the result counts "
        "as reported but not estimable.",
    ),
    "zero mean": Notice(
        "zero_mean", "{studies} has a mean of zero, so its ratio of means is not estimable."
    ),
    "crossover as parallel": Notice(
        "crossover_as_parallel",
        "the crossover of {studies} was analysed as if its arms were different people, since "
        "rates, Peto's method and merged periods have no paired form here. That usually gives "
        "it too little weight.",
    ),
    "crossover as given": Notice(
        "crossover_as_given",
        "the effect of the crossover {studies} was taken as it stands, as from a paired analysis. "
        "If it is not, the trial usually has too little weight.",
    ),
    "equal arms": Notice(
        "equal_arms_assumed",
        "the effects of {studies} share an arm, and their arms' sizes are not given. The arms "
        "were taken to be of equal size.",
    ),
    "nearly shared": Notice(
        "controls_nearly_equal",
        "rows of {studies} have controls with one mean and size but different SDs, which were "
        "counted as different people. "
        + advice("If they are one control, correct the SD or drop a row."),
    ),
}
# For a manuscript's Methods.
_CHOICES = {
    "median": "means and SDs were estimated from medians in {count}" + cited(WAN) + ".",
    "share": "events were worked out from percentages in {count}.",
    "empty cell": "a continuity correction of 0.5 was used in {count} with an empty cell.",
    "merged": "arms were merged in {count}, with each arm counted once{columns}.",
    "pooled": "results in separate participants were pooled within {count}{columns}.",
    "averaged": "results in the same participants were averaged within {count}, taking their "
    "correlation as {correlation}{columns}.",
    "crossover": "a paired analysis was used for {count} of crossover design, taking the "
    "correlation between periods as {crossover_correlation}.",
    "clusters": "variances were multiplied by the design effect in {count} with clusters "
    "randomised, taking the intraclass correlation as {icc}.",
    "change": "changes from baseline were used in {count}, taking the correlation between baseline "
    "and final values as {change_correlation}.",
    "borrowed": "missing SDs in {count} were set to the pooled SD of the other arms on the same "
    "scale ({sds}).",
    "error from sizes": "standard errors were worked out from the sizes in {count}.",
    "turned": "the effect's sign was reversed in {count}, where {turn}.",
}


def notices_of(analysis: Analysis, done: Done) -> list[Notice]:
    # One of these explains the other better.
    hidden = {"small percentage"} if "share" in done else set()
    if any(doubt.code == "ratios_not_logged" for doubt in analysis.recipe.doubts):
        hidden |= {"uneven", "clashing"}
    notices = [
        Notice(code, f'In "{analysis.name}", ' + filled(words, studies=quoted(done[what])))
        for what, (code, words) in ((k, (n.code, n.message)) for k, n in _NOTICES.items())
        if what in done and what not in hidden
    ]
    if not analysis.pools_subgroups and len({record.subgroup for record in analysis.records}) > 1:
        message = (
            f'The review does not pool the subgroups of "{analysis.name}", but they are pooled '
            f"here. "
            + advice(f"To use one alone, give its number, as in {example_subgroup(analysis)}.")
        )
        notices.append(Notice("subgroups_pooled", message))
    return notices


def _figures(values: Collection[float]) -> str:
    return joined(list(dict.fromkeys(map(figure, sorted(values)))))


def choices_made(
    analysis: Analysis,
    measure: str | None,
    done: Done,
    combined: Sequence[Combination],
    iccs: Collection[float],
) -> list[str]:
    recipe = analysis.recipe
    values = {name: f"{recipe.correlation_of(name):g}" for name in _CORRELATIONS}
    values |= {
        "icc": _figures(iccs),
        "sds": _figures(analysis.borrowed),
        "turn": in_words(recipe.turn),
    }
    made: list[str] = []
    if analysis.peto and measure == "OR":
        made.append("odds ratios were worked out by Peto's method.")
    for what, words in _CHOICES.items():
        own = [each for each in combined if each.how == what]
        if studies := done.get(what) or {each.study for each in own}:
            headers = dict.fromkeys(h for each in own for h in each.differences if h != ARM)
            columns = f" (the rows differed in {quoted(headers)})" if headers else ""
            made.append(filled(words, count=counted(len(studies)), columns=columns, **values))
    # That an outcome's rows are those that name it goes without saying.
    keep = {
        column: own
        for column, own in recipe.keep.items()
        if not recipe.hints and tuple(own) != (recipe.name,)
    }
    made += [f"the rows used were those where {in_words(keep)}."] if keep else []
    for column, order in recipe.prefer.items():
        ranked = ", then ".join(f'"{text_of(value)}"' for value in order)
        made.append(f'of a study\'s rows, those were preferred where "{column}" is {ranked}.')
    if analysis.supplied:
        results = counted(len(analysis.supplied), "result was", "results were")
        made.append(f"{results} taken from a source other than the table of extracted data.")
    made += [f"rows where {in_words(recipe.drop)} were left out."] if recipe.drop else []
    made += (
        ["results with no measure of spread were kept as not estimable."]
        if recipe.missing_sd not in ("", BORROW)
        else []
    )
    return [f'For "{analysis.name}", ' + words for words in made]
