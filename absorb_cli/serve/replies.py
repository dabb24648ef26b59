"""The JSON that the routes give. scripts/page_types.py makes the page's types from these."""

from typing import Any, Literal, NotRequired, TypedDict

from absorb_cli.serve.edits.applying import AnyEdit, FieldEdit
from absorb_cli.serve.edits.base import Entry
from absorb_cli.serve.roles import RolePath
from absorb_cli.serve.runs import RunState


class FieldChoice(TypedDict):
    value: str
    words: str


class Field(TypedDict):
    """A control. The page sends its `edit` with the new value, and needs to know no more of it."""

    label: str
    hint: str
    control: Literal["text", "number", "lines", "choice", "switch", "ticks"]
    value: Entry
    choices: list[FieldChoice]
    placeholder: str
    # What is wrong with the value that is saved.
    problem: str
    edit: FieldEdit


class Offer(TypedDict):
    """A button."""

    words: str
    edit: AnyEdit


class FieldSection(TypedDict):
    title: str
    fields: list[Field]


# As the page loads


class GapKind(TypedDict):
    """`written` is how a recipe says it; `case` what happened; `taken` what the model assumes."""

    words: str
    written: str
    is_withheld: bool
    case: str
    taken: str


class ModelGuide(TypedDict):
    question: str
    corrects: str
    fails: str


class Advice(TypedDict):
    question: str
    advice: str


class Guidance(TypedDict):
    opening: str
    models: dict[str, ModelGuide]
    limits: str
    side: Advice
    unpublished: Advice


class Sample(TypedDict):
    file: str
    title: str
    summary: str


class Vocabulary(TypedDict):
    gap_kinds: dict[str, GapKind]
    guidance: Guidance
    model_names: dict[str, str]
    samples: list[Sample]
    most_outcomes: int
    largest_file: int
    too_large: str
    folder: str
    deleted_folder: str


class Session(TypedDict):
    """`files_token` opens only the results' files, so it may stand in a link."""

    token: str
    files_token: str
    vocabulary: Vocabulary


# A review


class ListedReview(TypedDict):
    name: str
    sheet: str
    changed: float


class SavedReview(TypedDict):
    """`text` and `set_aside` are all that an undo needs."""

    name: str
    path: str
    revision: str
    text: str
    document: dict[str, Any]
    set_aside: dict[str, Any]
    sheet: str
    notice: str


# How its sheet is read


class RivalColumns(TypedDict):
    arms: list[dict[str, Any]]
    effect: dict[str, Any] | None


class OpenQuestion(TypedDict):
    """It is answered by an offer, or in its fields: as each changes, or with `submits`, at once."""

    key: str
    outcome: int | None
    text: str
    answers: tuple[str, ...]
    readings: list[RivalColumns]
    title: str
    hint: str
    offers: list[Offer]
    fields: list[Field]
    submits: bool


class StudyOutcome(TypedDict):
    """Where a result can be given by hand."""

    study: str
    outcome: str


class ShownProblem(TypedDict):
    """A mistake in the recipe has a `path`, and a fault in the sheet a `line`."""

    message: str
    # The position of an outcome that shows it.
    outcome: int | None
    offers: list[Offer]
    path: NotRequired[tuple[str | int, ...]]
    line: NotRequired[int]
    column: NotRequired[int | None]
    sheet: NotRequired[str]
    mends: NotRequired[StudyOutcome | None]


class ShownNotice(TypedDict):
    text: str
    is_note: bool
    # If so, it stands among the reading's `doubts` or `questions` too.
    is_asked: bool


class ShownDoubt(TypedDict):
    text: str
    outcome: int | None
    offers: list[Offer]


class LedgerPart(TypedDict):
    """`count` may be more than the lines that are listed."""

    title: str
    count: int
    lines: list[str]


class CochraneAnalysis(TypedDict):
    """`entry` is its place among the recipe's outcomes, if it is ticked."""

    number: str
    name: str
    comparison: str
    studies: int
    entry: int | None


class Tab(TypedDict):
    title: str
    is_analysed: bool


class CellFault(TypedDict):
    row: int
    line: int
    column: int | None
    text: str
    mends: StudyOutcome | None


class ColumnRole(TypedDict):
    path: RolePath
    column: int
    owner: str
    what: str
    look: str


class MenuItem(TypedDict):
    path: RolePath
    words: str
    is_common: bool


class MenuGroup(TypedDict):
    title: str
    look: str
    items: list[MenuItem]


class RowRule(TypedDict):
    key: Literal["keep", "drop", "turn"]
    is_top: bool
    column: int
    words: str


class SheetOutline(TypedDict):
    """`identity` changes whenever the cells may have. `references` are what a recipe calls them."""

    identity: str
    name: str
    references: list[str]
    headers: list[str]
    short_headers: list[str]
    lengths: list[int]
    is_numeric: list[bool]
    row_count: int
    header_lines: list[int]


class ShownSheet(SheetOutline):
    faults: list[CellFault]
    # The cells in whose place the recipe has a result or a mark.
    replaced: list[CellFault]
    used_rows: list[int]
    roles: list[ColumnRole]
    # For each column, another outcome that reads it, so that it does not look overlooked.
    readers: list[str]
    rules: list[RowRule]
    # The roles to offer for a row's first reading, and for the one that is tried next.
    menus: tuple[list[MenuGroup], list[MenuGroup]]


class Effects(TypedDict):
    """`intervals` are on the analysis scale, for the plot."""

    name: str
    measure_name: str
    has_measure: bool
    labels: list[str]
    texts: list[str]
    intervals: list[tuple[float, float, float] | None]
    worked: list[str]


class GapCell(TypedDict):
    """`is_corrected` by the significance model; `cause` is why the sheet gives no result.

    One that `has_numbers` was reported, though they give no estimate, so it takes only a note.
    """

    is_corrected: bool
    has_numbers: bool
    is_marked: bool
    note: str
    cause: str


class Addition(TypedDict):
    size: str
    arms: dict[str, str]
    note: str


class MatrixStudy(TypedDict):
    """An excluded study keeps its place, with no `kinds`, so that it can be ticked again."""

    label: str
    size: float | None
    kinds: list[str] | None
    gaps: list[GapCell | None]
    # Of each result that was given by hand; otherwise empty.
    sources: list[str]
    arms: list[str]
    reason: str
    addition: Addition | None


class MatrixOutcome(TypedDict):
    """`entry` is its place among the recipe's outcomes. A gap calls it by one of `names`."""

    name: str
    names: list[str]
    entry: int | None
    missing: str
    measure_name: str
    side: str | None
    no_effect: float
    is_risk: bool


class ExplainingColumn(TypedDict):
    name: str
    is_numeric: bool
    has_levels: bool


class Matrix(TypedDict):
    """Of the gaps that may have been withheld, a network corrects only those against a control."""

    summary: str
    studies: list[MatrixStudy]
    outcomes: list[MatrixOutcome]
    withheld: int
    uncorrected: int
    columns: list[ExplainingColumn]
    treatments: list[str]


class OptionColumn(TypedDict):
    label: str
    hint: str
    # For each analysed outcome, unless the option has no meaning for it.
    fields: list[Field | None]


class Proposed(TypedDict):
    """What few studies or rare events call for, and a button that chooses it."""

    text: str
    offers: list[Offer]


class ModelForm(TypedDict):
    """`places` has the options' controls by the part of the step that they are declared for."""

    model: str
    by_outcome: list[OptionColumn]
    places: dict[str, list[Field]]
    proposed: list[Proposed]
    # Why the fit would be refused, unless that is said at a field.
    problem: str


class SharedReading(TypedDict):
    """The part that is the same whichever outcome is on show, and whatever the fit's options."""

    earlier_doubts: list[str]
    doubts: list[ShownDoubt]
    questions: list[OpenQuestion]
    problems: list[ShownProblem]
    problem_count: int
    notices: list[ShownNotice]
    dropped: list[str]
    dropped_count: int
    ledger: list[LedgerPart]
    sheets: list[str]
    analyses: list[CochraneAnalysis] | None
    tabs: list[Tab]
    is_network: bool
    # Whether there is a table, and nothing to settle before going on from it.
    is_ready: bool
    table: Matrix | None


class ReviewReading(SharedReading):
    revision: str
    outcome: int
    sheet: ShownSheet | None
    effects: Effects | None
    fit_problem: str
    outcome_bar: list[Field]
    names_arms: bool
    settings: list[FieldSection]
    designs: list[FieldSection]
    model_form: ModelForm | None


class CellPage(TypedDict):
    """Each row is its number in the file, and then its cells."""

    identity: str
    rows: list[list[int | str]]


class ColumnValues(TypedDict):
    """The commonest values, each with its number of rows.

    Of those of the rule or the outcomes that were asked about, `ticked` has the ones among `values`
    and `patterns` the rest.
    """

    values: list[tuple[str, int]]
    more: int
    ticked: list[str]
    patterns: list[str]


class NamedArm(TypedDict):
    name: str
    studies: int
    role: Literal["control", "treatment", "left out"]
    same_as: str


# A whole review


class SharedQuestion(TypedDict):
    """One of ROB-ME's, with the `answer` that the recipe gives in this very place."""

    number: str
    text: str
    choices: list[str]
    answer: str


class AnalysisQuestion(SharedQuestion):
    """`standing` is the reviewer's answer from anywhere, as from the marks. It is never ours."""

    applies: bool
    standing: str
    proposed: str
    reason: str
    note: str


class WholeCell(TypedDict):
    status: str
    is_gap: bool
    note: str
    # Of a result that was given by hand.
    source: str


class WholeAnalysis(TypedDict):
    """`rank` is least for the most pressing. `cells` are by eligible study."""

    number: str
    name: str
    comparison: str
    measure: str
    is_main: bool
    is_part: bool
    is_reanalysis: bool
    may_be_reanalysis: bool
    is_waiting: bool
    is_pressing: bool
    rank: int
    studies: int
    missing: str
    finding: str
    verdict: str
    eligibility: str
    chance: str
    own: str
    results: list[tuple[str, str]]
    cells: dict[str, WholeCell]
    column_mark: str
    eligible: str
    favoured: str
    threshold: str
    questions: list[AnalysisQuestion]
    proposed: str
    judgement: str
    note: str


class TrialLetter(TypedDict):
    study: str
    wanted: int
    letter: str


class WholeReviewView(TypedDict):
    """There is no `headline`, and there are no `trials`, while any analysis waits for a fit."""

    problem: str
    headline: list[str]
    warnings: list[str]
    studies: list[str]
    analyses: list[WholeAnalysis]
    trials: list[TrialLetter]
    eligible: str
    eligible_choices: list[FieldChoice]
    judgements: list[str]
    shared_questions: list[SharedQuestion]


class ResultBox(TypedDict):
    name: str
    label: str


class ResultPart(TypedDict):
    title: str
    boxes: list[ResultBox]


class ResultWay(TypedDict):
    """The numbers that a result may be given by."""

    words: str
    parts: list[ResultPart]
    is_effect: bool


class ResultForm(StudyOutcome):
    """`values` are by box. What the file has `may_be_gap` if it is faulty, or half a result."""

    title: str
    faults: list[str]
    notes: list[str]
    arms: list[str]
    ways: list[ResultWay]
    values: dict[str, str]
    is_supplied: bool
    is_marked: bool
    may_be_gap: bool


# Its analyses


class Progress(TypedDict):
    """`done` and `planned` count iterations, and are None while nothing is counted."""

    doing: str
    done: int | None
    planned: int | None
    seconds: int


class Results(TypedDict):
    """`messages` has an entry for each task that was done with the present recipe."""

    revision: str
    activation: str
    going_there: str
    commands: dict[str, list[str]]
    files: list[str]
    is_current: bool
    has_sensitivity: bool
    # Among the files, the one with the estimates as they are reported.
    estimates_file: str
    messages: dict[str, list[str]]
    report_version: str | None


class RunReport(Results):
    """With the latest run, which `is_of_recipe` until the recipe or the sheet changes."""

    task: str
    state: RunState | None
    is_of_recipe: bool
    progress: Progress | None
    errors: list[str]


class RegistryLead(TypedDict):
    """A study's outcome that is worth looking up. `number` is its analysis's."""

    study: str
    outcome: str
    number: str
    detail: str


class RegistryItem(TypedDict):
    text: str
    detail: str
    offer: Offer | None


class RegistryOverview(TypedDict):
    summary: str
    findings: list[str]
    warnings: list[str]
    to_fetch: list[str]
    folder: str
    leads: list[RegistryLead]
    compared: str
    differences: list[RegistryLead]
    lacking_note: str
    lacking: list[RegistryItem]
    accepted: list[RegistryItem]
    credit: str


class RegistryCandidate(TypedDict):
    title: str
    about: str


class RegistryGroup(TypedDict):
    label: str
    numbers: str
    arm: str


class RegistryPosted(TypedDict):
    """One row of the chosen candidate. With no `arms`, no choice of groups would give a result."""

    kind: str
    population: str
    rows: list[str]
    row: int
    groups: list[RegistryGroup]
    arms: list[str]
    analyses: list[str]
    verdict: str
    cautions: list[str]
    accept: Offer | None


class RegistryLookup(TypedDict):
    registrations: list[str]
    numbers: str
    to_fetch: list[str]
    cautions: list[str]
    # The review's result, if it has one.
    own: str
    absence: str
    candidates: list[RegistryCandidate]
    chosen: int | None
    description: str
    posted: RegistryPosted | None
    marks: list[Offer]
    credit: str
