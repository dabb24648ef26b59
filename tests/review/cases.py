"""A small invented review in RevMan 5's format, and ways to read and fit it."""

from xml.sax.saxutils import escape

from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.whole.table import read_whole

STUDIES = ("Ames", "Bell", "Cole", "Dunn", "Eads", "Ford", "Gray")
PAIN = {"Ames": (20, 100, 34, 100), "Bell": (9, 60, 17, 60), "Cole": (14, 80, 21, 80)}
DEATHS = {"Ames": (1, 100, 3, 100), "Bell": (0, 60, 2, 60), "Dunn": (0, 90, 0, 90)}
FIRST = [
    (
        "Pain",
        {"Adults": {k: PAIN[k] for k in ("Ames", "Bell")}, "Children": {"Cole": PAIN["Cole"]}},
    ),
    ("Death", DEATHS),
    ("Pain in large trials", {k: PAIN[k] for k in ("Ames", "Cole")}),
    ("Stroke", {"Eads": (0, 150, 0, 150)}),
    ("Sleep", {}),
    (
        "Side effects",
        {"Rash": {"Ames": (30, 100, 12, 100)}, "Children": {"Cole": (19, 80, 11, 80)}},
        'TOTALS="SUB"',
    ),
]
SECOND = [("Relapse", {"Ford": (12, 50, 20, 50)})]


def rm5(comparisons=(FIRST, SECOND), studies=STUDIES):
    """An analysis is its name, its counts by study or by subgroup, and any more attributes."""

    def rows(data):
        return "".join(
            f'<DICH_SUBGROUP NO="{k}"><NAME>{escape(name)}</NAME>{rows(own)}</DICH_SUBGROUP>'
            if isinstance(own, dict)
            else '<DICH_DATA STUDY_ID="{}" EVENTS_1="{}" TOTAL_1="{}" EVENTS_2="{}" '
            'TOTAL_2="{}"/>'.format(studies.index(name), *own)
            for k, (name, own) in enumerate(data.items(), start=1)
        )

    def analysis(number, name, data, more=""):
        settings = "" if "METHOD" in more else 'METHOD="MH" EFFECT_MEASURE="RR"'
        labels = "<GRAPH_LABEL_1>Favours drug</GRAPH_LABEL_1>"
        labels += "<GRAPH_LABEL_2>Favours placebo</GRAPH_LABEL_2>"
        inner = f"<NAME>{escape(name)}</NAME>{labels}{rows(data)}"
        return f'<DICH_OUTCOME NO="{number}" {settings} {more}>{inner}</DICH_OUTCOME>'

    listed = "".join(f'<STUDY ID="{i}" NAME="{escape(name)}"/>' for i, name in enumerate(studies))
    analyses = "".join(
        f'<COMPARISON NO="{k}"><NAME>Drug {k}</NAME>'
        + "".join(analysis(j, *each) for j, each in enumerate(own, start=1))
        + "</COMPARISON>"
        for k, own in enumerate(comparisons, start=1)
    )
    return (
        f"<COCHRANE_REVIEW><STUDIES_AND_REFERENCES><STUDIES><INCLUDED_STUDIES>{listed}"
        "</INCLUDED_STUDIES></STUDIES></STUDIES_AND_REFERENCES>"
        f"<ANALYSES_AND_DATA>{analyses}</ANALYSES_AND_DATA></COCHRANE_REVIEW>"
    )


def recipe(folder, keys="", content=None, name="review.rm5"):
    (folder / name).write_text(content or rm5(), "utf-8")
    (folder / "review.toml").write_text(f'file = "{name}"\n{keys}', "utf-8")
    return folder / "review.toml"


def gap(study, outcome, kind):
    return f'[[gap]]\nstudy = "{study}"\nkind = "{kind}"\n' + f'outcome = "{outcome}"\n' * bool(
        outcome
    )


def read(path):
    """The analyses by number."""
    return {each.number: each for each in read_whole(path, ReadOptions()).analyses}


def statuses(analysis):
    return {entry.study: entry.status.value for entry in analysis.entries}
