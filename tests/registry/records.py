"""Invented records, in the shape of ClinicalTrials.gov's."""

import json

from absorb_cli.registry.offers import OutcomeCandidate
from absorb_cli.registry.posted import registered_in
from absorb_cli.registry.record import TrialRecord
from absorb_cli.registry.store import decoded

ARMS = ("Drug", "Placebo")
_FIELDS = {1: ("value",), 2: ("value", "spread"), 3: ("value", "lowerLimit", "upperLimit")}


def outcome(title, kind, rows, sizes=(50, 50), groups=ARMS, spread="", unit="points", **others):
    """`rows` has a text for each group, as "4.1 2.0", or such a list by each row's title."""

    def measurement(i, text):
        figures = text.split()
        return {"groupId": f"OG{i}", **dict(zip(_FIELDS[len(figures)], figures, strict=True))}

    return {
        "type": "SECONDARY",
        "title": title,
        "timeFrame": "12 weeks",
        "paramType": kind,
        "dispersionType": spread,
        "unitOfMeasure": unit,
        "groups": [{"id": f"OG{i}", "title": name} for i, name in enumerate(groups)],
        "denoms": denominators(sizes),
        "classes": [
            {
                "title": name,
                "categories": [{"measurements": [measurement(*each) for each in enumerate(texts)]}],
            }
            for name, texts in (rows if isinstance(rows, dict) else {"": rows}).items()
        ],
        **others,
    }


def denominators(sizes):
    counts = [{"groupId": f"OG{i}", "value": str(n)} for i, n in enumerate(sizes)]
    return [{"units": "Participants", "counts": counts}]


def means(title, rows, **others):
    return outcome(title, "MEAN", rows, spread="Standard Deviation", **others)


def harms(deaths=(1, 4), serious=(7, 9), n=50, groups=ARMS, **events):
    """`events` has the counts of each harm that was not serious."""
    return {
        "timeFrame": "16 weeks",
        "eventGroups": [
            {"id": f"EG{i}", "title": name, "seriousNumAffected": serious[i], "seriousNumAtRisk": n}
            | ({"deathsNumAffected": deaths[i], "deathsNumAtRisk": n} if deaths else {})
            for i, name in enumerate(groups)
        ],
        "otherEvents": [
            {
                "term": term,
                "stats": [
                    {"groupId": f"EG{i}", "numEvents": 99, "numAffected": x, "numAtRisk": n}
                    for i, x in enumerate(counts)
                ],
            }
            for term, counts in events.items()
        ],
    }


def number(k):
    return f"NCT{k:08}"


def record(k=1, *outcomes, events=None, planned=(), status="COMPLETED", enrolled=200, **others):
    design = {"allocation": others.get("allocation", "RANDOMIZED")}
    design["interventionModel"] = others.get("model", "PARALLEL")
    names = {"briefTitle": others.get("title", f"Trial {k}"), "acronym": others.get("acronym", "")}
    whole = {
        "protocolSection": {
            "identificationModule": {"nctId": number(k), **names},
            "statusModule": {"overallStatus": status},
            "designModule": {"designInfo": design, "enrollmentInfo": {"count": enrolled}},
            "outcomesModule": {
                "primaryOutcomes": [{"measure": each, "timeFrame": "1 year"} for each in planned]
            },
        },
        "derivedSection": {"miscInfoModule": {"versionHolder": others.get("date", "2026-02-18")}},
    }
    results = {"outcomeMeasuresModule": {"outcomeMeasures": outcomes}}
    results |= {"adverseEventsModule": events} if events else {}
    return whole | ({"resultsSection": results} if outcomes or events else {})


def trial(whole):
    return decoded(json.dumps(whole).encode(), TrialRecord)


def candidate(posted, **others):
    found = trial(record(1, posted, **others))
    return OutcomeCandidate(found, registered_in(found)[0], 0, 1.0)


def save(folder, *records):
    folder.mkdir(parents=True, exist_ok=True)
    for each in records:
        name = each["protocolSection"]["identificationModule"]["nctId"]
        (folder / f"{name}.json").write_text(json.dumps(each))
    return folder


SHEET = """Study,Registration,Died T,N T,Died C,N C,Pain MD,Pain SE
Ahn 2015,NCT00000001,,50,,50,,
Bell 2016,NCT00000002,3,50,5,50,-0.9,0.5
Cruz 2017,NCT00000003,,30,,30,,
Diaz 2018,ISRCTN12345678,6,80,9,80,-1.4,0.4
Eze 2019,,4,70,8,70,-0.6,0.3
Fox 2020,NCT00000004,9,90,11,90,-1.1,0.35
"""
RECIPE = """file = "sheet.csv"
study = "Study"

[[outcome]]
name = "Death"
measure = "RR"
arms = [
  { label = "treatment", events = "Died T", n = "N T" },
  { label = "control", events = "Died C", n = "N C" },
]

[[outcome]]
name = "Pain"
measure = "MD"
effect = { value = "Pain MD", se = "Pain SE" }
"""
PAIN = means(
    "Pain score",
    {"Baseline": ["6.0 2.0", "6.2 2.0", "6.1 2.0"], "Week 12": ["4.0 2.0", "3.0 2.0", "5.0 2.0"]},
    sizes=(25, 25, 50),
    groups=("Drug 10 mg", "Drug 20 mg", "Placebo"),
    analyses=[{"groupIds": ["OG1", "OG2"], "paramType": "Mean Difference", "paramValue": "-2.0"}],
)
RECORDS = (
    record(1, PAIN, events=harms()),
    record(2, events=harms(deaths=(3, 6))),
    record(3, planned=["Pain at one year"], status="TERMINATED"),
    record(4, events=harms(deaths=(9, 11), n=90)),
    record(9, events=harms(), acronym="NINE", title="<b>A ninth trial</b>"),
)
