"""What is still to be settled about a sheet, each question with the controls that answer it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from absorb_cli.analyses.network.graph import connected_groups, network_of
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import without_advice
from absorb_cli.common.prose import listed
from absorb_cli.reading.draft import Question
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.options import ALL, ReadOptions
from absorb_cli.reading.read import Examination, Source, draft_recipe
from absorb_cli.reading.recipes.keys import Key
from absorb_cli.reading.recipes.recipe import BLANK, Reading
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import analysed, as_table, blanks_of, is_network, key_of
from absorb_cli.serve.edits.designs import PreferValue
from absorb_cli.serve.edits.keys import ALL_KEYS, SetKey, SetTreatments, TakeColumns
from absorb_cli.serve.edits.options import NETWORK, SetView
from absorb_cli.serve.edits.outcomes import DraftSheet
from absorb_cli.serve.replies import Field, Offer, OpenQuestion
from absorb_cli.serve.views.designs import first_word_patterns
from absorb_cli.serve.views.fields import choices_of, field, key_field, rule_field
from absorb_cli.serve.voice import on_page
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.measures import MOST_OUTCOMES

GROUP = "group"
_TITLES = {
    "sheet": "Which sheet holds your studies?",
    "study": "Which column names the study?",
    "arms": "Which columns hold the results?",
    "effect": "Which columns hold the results?",
    "outcomes": f"Which outcomes do you want to analyse? Tick up to {MOST_OUTCOMES}.",
    "measure": "How is the effect measured?",
    "control": "Which arm is the control?",
    "treatment": "Which treatments are compared with the control?",
    "repeats": "Some studies have several rows. What are they?",
    "differ": "Some studies have several rows. What are they?",
    "missing_sd": "Some results have no SD or standard error. What is to be done?",
    GROUP: "No study joins these groups of treatments. Which do you want to analyse?",
}
_BY_CLICKING = "Click each column’s heading below, and say what it holds."
_OR_CHOOSE_ROWS = "To keep only some of them, click that column’s heading and choose rows."
_OR_MERGE = "If two names are of one treatment, say so under “Treatments”."
_NO_CONTROL = (
    "None of the treatments has a control’s usual name. Only results against a control are "
    "corrected, so until you name one the correction changes nothing."
)
# Another choice of rows or columns can leave the reader with no need to ask these.
_MAY_LAPSE = ("control", "treatment", "repeats", "differ", "missing_sd")
_MOST_OFFERED = 4
_TAKE_SEVERAL = ("outcomes", "control", "treatment", "repeats")


def open_questions(
    source: Source, workbook: Workbook | None, document: Document, found: Examination
) -> list[OpenQuestion]:
    """Those that a draft of the recipe would ask, and one for each other blank in it."""
    asked: list[Question] = []
    if recipe := source.recipe:
        with suppress(InputError):
            asked += draft_recipe(source, ReadOptions(), workbook, recipe.network).questions
    if any(key in ("arms", "effect") for key, _ in blanks_of(document)):
        # A draft from scratch asks this of its one outcome, which may not be the unfinished one.
        asked = [q for q in asked if q.key != "arms" or q.readings]
    for key, outcome in blanks_of(document):
        if not any(
            q.key == key and (None in (outcome, q.outcome) or q.outcome == outcome) for q in asked
        ):
            about = ALL_KEYS.get(key)
            asked.append(Question(key, outcome, "", about.choices if about else ()))
    if workbook and any(question.key == "sheet" for question in asked):
        # Any other question may go with the sheet.
        return [_described(Question("sheet", None, "", tuple(workbook.sheets)), document)]
    of_rows = list(_about_rows(found))
    asked = [q for q in asked if not (of_rows and q.key in ("repeats", "differ"))]
    count = len(document["outcome"])
    own = [_described(q, document) for q in asked if q.outcome is None or q.outcome < count]
    return own + of_rows


def network_questions(table: ArmTable, document: Document) -> list[OpenQuestion]:
    """The reader takes any arms, but a fit needs them joined, and a correction needs a control."""
    networks = [network_of(table, j) for j in range(len(table.outcomes))]
    for network, position in zip(networks, analysed(document), strict=False):
        if len(groups := connected_groups(network.treatments, network.reported)) > 1:
            rename = as_table(key_of(document, position, "rename"))
            named = table.controls if key_of(document, position, "control") else ()
            offers = [
                Offer(
                    words=listed(group, 8),
                    edit=SetTreatments(position, [c for c in named if c in group], group, rename),
                )
                for group in groups
            ]
            text = f'The network of "{network.outcome.name}" falls into {len(groups)} groups.'
            return [_question(Question(GROUP, None, text), hint=_OR_MERGE, offers=offers)]
    if any(network.controls for network in networks):
        return []
    names = tuple(dict.fromkeys(name for network in networks for name in network.treatments))
    control = field("Control", "ticks", [], SetKey("control"), choices={n: n for n in names})
    return [
        _question(Question("control", None, _NO_CONTROL, names), fields=[control], submits=True)
    ]


def _about_rows(found: Examination) -> Iterator[OpenQuestion]:
    """Of one study at a time. The answer is about the column in which its rows differ, so another
    study's rows, which differ in another, are asked about in their turn."""
    for outcome in found.outcomes:
        position = outcome.analysis.recipe.position
        problem = next((each for each in outcome.problems if each.key == "repeats"), None)
        if problem and problem.study and position is not None:
            fields = [rule_field(position, "", column=name) for name, _ in problem.differences]
            question = Question("repeats", position, problem.message, ALL_KEYS["repeats"].choices)
            offers = [
                Offer(words=f"Or prefer “{value}”", edit=PreferValue(position, value, column=name))
                for name, values in problem.differences[:1]
                for value in filter(None, values[:_MOST_OFFERED])
            ]
            yield _question(
                question,
                offers=offers,
                hint=_OR_CHOOSE_ROWS if fields else "",
                fields=fields or [rule_field(position, "", study=problem.study)],
            )


def _described(asked: Question, document: Document) -> OpenQuestion:
    key, position, about = asked.key, asked.outcome, _about(asked.key)
    if key == "sheet":
        return _question(asked, offers=[Offer(words=n, edit=DraftSheet(n)) for n in asked.answers])
    if asked.readings:
        # The draft's measure is that of the first.
        offers = [_rival(position, each, i > 0) for i, each in enumerate(asked.readings)]
        return _question(asked, offers=offers)
    if key in ("study", "arms", "effect"):
        return _question(asked, hint=_BY_CLICKING)
    if not asked.text and key in _MAY_LAPSE:
        words = "This no longer arises: drop the question"
        return _question(asked, offers=[Offer(words=words, edit=SetKey(key, position))])
    if not asked.answers:
        return _question(asked, fields=[key_field(key, about, BLANK, position)])
    choices = choices_of(key, asked.answers)
    if key not in _TAKE_SEVERAL:
        offers = [Offer(words=w, edit=SetKey(key, position, each)) for each, w in choices.items()]
        return _question(asked, offers=offers)
    if key == "treatment" and ALL in choices:
        choices[ALL] = "All of them, as one treatment"
    offers = [
        Offer(words=f"All that start with “{each[:-1]}”", edit=SetKey(key, position, each))
        for each in (first_word_patterns(asked.answers)[:_MOST_OFFERED] if key == "control" else ())
    ]
    network = Offer(words="Or compare them all, as a network", edit=SetView(NETWORK))
    offers += [network] if key in ("control", "treatment") and not is_network(document) else []
    return _question(
        asked,
        fields=[field(_TITLES[key], "ticks", [], SetKey(key, position), choices=choices)],
        offers=offers,
        submits=True,
    )


def _rival(position: int | None, reading: Reading, asks_measure: bool) -> Offer:
    arms, effect = list(map(dict, reading.arms)), dict(reading.effect) if reading.effect else None
    parts = [*arms, effect or {}]
    names = (str(v) for part in parts for k, v in part.items() if k not in ("label", "level"))
    edit = TakeColumns(position, arms, effect, asks_measure)
    return Offer(words=", ".join(dict.fromkeys(names)), edit=edit)


def _question(
    asked: Question,
    hint: str = "",
    offers: Sequence[Offer] = (),
    fields: Sequence[Field] = (),
    submits: bool = False,
) -> OpenQuestion:
    return OpenQuestion(
        key=asked.key,
        outcome=asked.outcome,
        # Its advice, and its further lines, say how to type the answer.
        text=on_page(without_advice(asked.text)).partition("\n")[0],
        answers=asked.answers,
        readings=[
            {"arms": list(map(dict, arms)), "effect": None if effect is None else dict(effect)}
            for arms, effect, _ in asked.readings
        ],
        title=_TITLES.get(asked.key) or _about(asked.key).description,
        hint=hint,
        offers=list(offers),
        fields=list(fields),
        submits=submits,
    )


def _about(key: str) -> Key:
    return ALL_KEYS.get(key) or Key("text", key)
