import pytest

from absorb_cli.registry.matching import OutcomeIndex
from absorb_cli.registry.posted import registered_in
from tests.registry.records import harms, means, record, trial


def found(names, whole, measure=None):
    return OutcomeIndex(registered_in(trial(whole))).matches(names.split("|"), measure)


def titles(*given):
    return [each.registered.title for each in found(*given)]


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("PSQI", "Change From Baseline in the Pittsburgh Sleep Quality Index"),
        ("Forced expiratory volume", "Trough FEV at Week 24"),
        ("Depression (HAM-D) at 8 weeks", "HAMD Total Score"),
        ("hs-CRP", "Change in hsCRP"),
        ("Oedema", "Number of Participants With Edema"),
        ("Hospitalisations", "Time to First Hospitalization"),
        ("Ten-metre walk", "10 Metre Walking Test"),
        ("All-cause mortality", "Participants Who Died"),
        ("Itch|Pruritus", "Pruritus Rating"),
    ],
)
def test_other_spellings_are_found(name, title):
    assert titles(name, record(planned=["Body Mass Index", title])) == [title]


@pytest.mark.parametrize(
    "name", ["Systolic blood pressure", "Change at 12 weeks", "Total score", "?"]
)
def test_nothing_is_offered_where_nothing_is_close(name):
    planned = ["Diastolic Blood Pressure", "Change in Pain at 12 Weeks"]
    assert titles(name, record(planned=planned, events=harms())) == []


def test_the_outcome_itself_comes_before_a_composite_and_its_own_time_first():
    planned = ["Stroke, Infarction or Bleeding", "Stroke at Week 4", "Stroke at Week 26"]
    assert titles("Stroke at 6 months", record(planned=planned)) == planned[::-1]


def test_harms_come_from_the_table_of_adverse_events_and_count_people():
    whole = record(events=harms(Nausea=(8, 2)))
    for name, title, events in [
        ("Death", "All-cause mortality", [1, 4]),
        ("SAEs", "Serious adverse events", [7, 9]),
        ("Nausea", "Nausea (not serious)", [8, 2]),
    ]:
        ((outcome, _, _),) = found(name, whole)
        assert (outcome.title, [g.events for g in outcome.rows[0].groups]) == (title, events)
    assert titles("Death", record(events=harms(deaths=None, Death=(1, 0)))) == []


def test_the_likeliest_row_is_the_named_one_and_never_the_baseline():
    texts = ["4 2", "5 2"]
    times = means("Pain", dict.fromkeys(["Baseline", "Week 4", "Week 26"], texts))
    lipids = means("Lipids", dict.fromkeys(["Cholesterol", "Triglycerides"], texts))
    names = ["Pain", "Pain at 1 month", "Triglycerides"]
    assert [found(name, record(1, times, lipids))[0].row for name in names] == [2, 1, 1]


def test_a_description_is_searched_only_where_no_title_is_close():
    described = means("Exercise", ["4 2", "5 2"], description="By the shuttle walk test.")
    assert [each.share for each in found("Shuttle walk", record(1, described))] == [0]
    assert titles("Shuttle walk", record(1, described, planned=["Shuttle Walk"])) == [
        "Shuttle Walk"
    ]
