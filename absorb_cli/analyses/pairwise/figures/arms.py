"""What each study's arms reported, and its weight, as a forest plot prints them."""

import math

import numpy as np

from absorb_cli.document.phrases import typeset
from absorb_cli.document.wording import LARGEST_PLAIN
from absorb_cli.frequentist.standard import standard_weights
from absorb_cli.studies.counts import arm_numbers
from absorb_cli.studies.table import Studies

# In order of preference: a form's heading, its pattern, and the numbers that fill it.
_FORMS = (
    ("events/time", "{}/{}", ("events", "time")),
    ("events/total", "{}/{}", ("events", "n")),
    ("mean (SD), n", "{} ({}), {}", ("mean", "sd", "n")),
    ("mean", "{}", ("mean",)),
)
_ARMS = {"t": "Treatment", "c": "Control"}
MOST_DIGITS = 4


def study_details(studies: Studies, outcome: int) -> dict[str, list[str]]:
    """The `arm_columns`, and the weights in the standard result."""
    weights = zip(standard_weights(studies, outcome), studies.estimated[:, outcome], strict=True)
    texts = [f"{weight:.1%}" if estimated else "" for weight, estimated in weights]
    return arm_columns(studies, outcome) | {"Weight": texts}


def arm_columns(studies: Studies, outcome: int) -> dict[str, list[str]]:
    """A text for each study under each arm's heading; no columns if no study gives its arms."""
    reported = studies.reported[:, outcome]
    for heading, pattern, names in _FORMS:
        numbers = {
            arm: np.column_stack([arm_numbers(studies, outcome, f"{name}_{arm}") for name in names])
            for arm in _ARMS
        }
        # An SD may be lacking, as where the file gave standard errors.
        given = {
            arm: reported & np.isfinite(values[:, [0, -1]]).all(axis=1)
            for arm, values in numbers.items()
        }
        if any(rows.any() for rows in given.values()):
            return {
                f"{title}\n{heading}": [
                    pattern.format(*map(_number, values)) if is_given else ""
                    for values, is_given in zip(numbers[arm].tolist(), given[arm], strict=True)
                ]
                for arm, title in _ARMS.items()
            }
    return {}


def _number(value: float) -> str:
    if math.isnan(value):
        return "–"
    is_long = 10**MOST_DIGITS <= abs(value) + 0.5 < LARGEST_PLAIN
    return typeset(f"{value:.0f}" if is_long else f"{value:.{MOST_DIGITS}g}")
