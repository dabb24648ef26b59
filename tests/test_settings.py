"""The options of a fit."""

import json
from dataclasses import fields

import pytest

from absorb_cli import InputError, load_result
from absorb_cli.common.messages import option, spoken
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import OPTIONS, Settings, Variations, in_words
from absorb_cli.studies.measures import Outcome
from tests.support import QUICK, write_table

OUTCOMES = (Outcome("Death", "RR"), Outcome("Pain", "SMD"), Outcome("Relapse", "OR"))


@pytest.mark.parametrize(
    ("given", "each"),
    [
        (0.2, (0.2, None, 0.2)),
        ([None, None, 0.4], (None, None, 0.4)),
        ("0.1, None, 0.4", (0.1, None, 0.4)),
    ],
)
def test_baseline_risks_go_to_the_outcomes_that_are_risks(given, each):
    settings = Settings(baseline_risk=given).for_outcomes(OUTCOMES)
    assert settings.baseline_risk == each
    assert settings.for_outcomes(OUTCOMES) == settings
    assert settings.samples_as(Settings())


@pytest.mark.parametrize(
    ("given", "outcomes", "complaint"),
    [
        (20, OUTCOMES, "between 0 and 1"),
        ("nan", OUTCOMES, "between 0 and 1"),
        ((0.1, 0.2), OUTCOMES, "2 values for 3 outcomes"),
        ((0.1, 0.2, 0.3), OUTCOMES, '0.2 for "Pain", whose measure is SMD'),
        (0.1, [Outcome("Pain")], "whose measure is unknown"),
    ],
)
def test_an_unusable_baseline_risk_is_refused(given, outcomes, complaint):
    with pytest.raises(InputError, match=complaint):
        Settings(baseline_risk=given).for_outcomes(outcomes)


def test_a_skipped_baseline_risk_is_saved_and_read_back(absorb, tmp_path):
    options = ("--measures", "MD,RR", "--baseline-risk", "none", "0.25", "--model", "nbc")
    ran = absorb("fit", *options, write_table(tmp_path / "t.csv"), "-o", tmp_path / "out", *QUICK)
    assert json.loads(ran.stdout)["settings"]["baseline_risk"] == [None, 0.25]
    assert load_result(tmp_path / "out").settings.baseline_risk == (None, 0.25)


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.parametrize("value", [float("nan"), 10**400, {}.keys, [[]], " "])
def test_every_option_refuses_nonsense_by_name(name, value):
    with pytest.raises(InputError) as refusal:
        Settings(**{name: value})
    assert refusal.value.message.startswith(option(name) + " is ")


def test_a_report_can_name_any_option_in_plain_words():
    names = [f.name for options in (Settings, ReadOptions, Variations) for f in fields(options)]
    words = [spoken(option(name), in_words) for name in names]
    assert len(set(words)) == len(names)
    assert not [each for each in words if "_" in each or "--" in each or " " not in each]
    message = option("model", "nbc") + "; " + option("where", {"Time": ["post", "late"]})
    assert spoken(message, in_words) == (
        'the uncorrected model; the filter on rows set to "post" and "late" for "Time"'
    )
