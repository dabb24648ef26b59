"""A recipe's keys by name, and the fields of an arm and of an effect."""

from absorb_cli.reading.recipes import recipe
from absorb_cli.reading.recipes.recipe import GAP_KINDS, REPEATS, Key, keys_of

__all__ = ["GAP_KINDS", "REPEATS", "Key"]

TOP_KEYS = keys_of(recipe.Recipe)
OUTCOME_KEYS = keys_of(recipe.OutcomeRecipe)
GAP_KEYS = keys_of(recipe.GapRecipe)
RESULT_KEYS = keys_of(recipe.ResultRecipe)
ANALYSIS_KEYS = keys_of(recipe.AnalysisRecipe)
DOUBT_KEYS = keys_of(recipe.Doubt)
# The kinds of key whose value names columns: itself, each of its items, or each of its own keys.
KINDS_OF_COLUMNS = ("column", "columns", "filter", "differ", "number_or_column")
ARM_FIELDS = {
    "label": Key("text", "name"),
    "label_column": Key("column", "name"),
    "n": Key("column", "size"),
    "events": Key("column", "events"),
    "nonevents": Key("column", "non-events"),
    "percent": Key("column", "percentage with the event"),
    "proportion": Key("column", "proportion with the event"),
    "time": Key("column", "person-time"),
    "mean": Key("column", "mean"),
    "sd": Key("column", "SD"),
    "se": Key("column", "standard error"),
    "variance": Key("column", "variance"),
    "median": Key("column", "median"),
    "q1": Key("column", "lower quartile"),
    "q3": Key("column", "upper quartile"),
    "iqr": Key("column", "interquartile range"),
    "min": Key("column", "minimum"),
    "max": Key("column", "maximum"),
    "range": Key("column", "range"),
    "baseline_mean": Key("column", "mean at baseline"),
    "baseline_sd": Key("column", "SD at baseline"),
    "clusters": Key("column", "clusters"),
}
EFFECT_FIELDS = {
    "value": Key("column", "effect"),
    "ratio": Key("column", "ratio"),
    "se": Key("column", "standard error"),
    "variance": Key("column", "variance"),
    "lower": Key("column", "lower limit"),
    "upper": Key("column", "upper limit"),
    "interval": Key("column", "interval"),
    "p": Key("column", "p-value"),
    "level": Key("level", "confidence level"),
}
# An arm's numbers that are known whether or not it has a result.
DESIGN_FIELDS = {"n", "clusters", "baseline_mean", "baseline_sd"}
# The fields that hold a result, as against those, a name or a confidence level.
RESULT_FIELDS = (ARM_FIELDS | EFFECT_FIELDS).keys() - {
    "label",
    "label_column",
    "level",
    *DESIGN_FIELDS,
}
# The fields that make an arm's result or an effect complete, with the leading one first.
ARM_FORMS = (
    ("events", "n"),
    ("events", "nonevents"),
    ("events", "time"),
    ("percent", "n"),
    ("proportion", "n"),
    ("mean", "sd", "n"),
    ("mean", "variance", "n"),
    ("mean", "se"),
    ("median", "q1", "q3", "n"),
    ("median", "iqr", "n"),
    ("median", "min", "max", "n"),
    ("median", "range", "n"),
)
PRECISION_FORMS = (("se",), ("variance",), ("lower", "upper"), ("interval",), ("p",))
