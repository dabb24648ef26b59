// Written by scripts/page_types.py from absorb_cli/serve/replies.py: run `make types`.
declare namespace Server {
  interface FieldChoice {
    value: string;
    words: string;
  }
  interface Field {
    choices: Array<FieldChoice>;
    control: "choice" | "lines" | "number" | "switch" | "text" | "ticks";
    edit: FieldEdit;
    hint: string;
    label: string;
    placeholder: string;
    problem: string;
    value: Array<string> | boolean | string;
  }
  interface Offer {
    edit: Edit;
    words: string;
  }
  interface FieldSection {
    fields: Array<Field>;
    title: string;
  }
  interface GapKind {
    case: string;
    is_withheld: boolean;
    taken: string;
    words: string;
    written: string;
  }
  interface ModelGuide {
    corrects: string;
    fails: string;
    question: string;
  }
  interface Advice {
    advice: string;
    question: string;
  }
  interface Guidance {
    limits: string;
    models: Record<string, ModelGuide>;
    opening: string;
    side: Advice;
    unpublished: Advice;
  }
  interface Sample {
    file: string;
    summary: string;
    title: string;
  }
  interface Vocabulary {
    deleted_folder: string;
    folder: string;
    gap_kinds: Record<string, GapKind>;
    guidance: Guidance;
    largest_file: number;
    model_names: Record<string, string>;
    most_outcomes: number;
    samples: Array<Sample>;
    too_large: string;
  }
  interface Session {
    files_token: string;
    token: string;
    vocabulary: Vocabulary;
  }
  interface ListedReview {
    changed: number;
    name: string;
    sheet: string;
  }
  interface SavedReview {
    document: Record<string, unknown>;
    name: string;
    notice: string;
    path: string;
    revision: string;
    set_aside: Record<string, unknown>;
    sheet: string;
    text: string;
  }
  interface RivalColumns {
    arms: Array<Record<string, unknown>>;
    effect: Record<string, unknown> | null;
  }
  interface OpenQuestion {
    answers: Array<string>;
    fields: Array<Field>;
    hint: string;
    key: string;
    offers: Array<Offer>;
    outcome: null | number;
    readings: Array<RivalColumns>;
    submits: boolean;
    text: string;
    title: string;
  }
  interface StudyOutcome {
    outcome: string;
    study: string;
  }
  interface ShownProblem {
    column?: null | number;
    line?: number;
    mends?: StudyOutcome | null;
    message: string;
    offers: Array<Offer>;
    outcome: null | number;
    path?: Array<number | string>;
    sheet?: string;
  }
  interface ShownNotice {
    is_asked: boolean;
    is_note: boolean;
    text: string;
  }
  interface ShownDoubt {
    offers: Array<Offer>;
    outcome: null | number;
    text: string;
  }
  interface LedgerPart {
    count: number;
    lines: Array<string>;
    title: string;
  }
  interface CochraneAnalysis {
    comparison: string;
    entry: null | number;
    name: string;
    number: string;
    studies: number;
  }
  interface Tab {
    is_analysed: boolean;
    title: string;
  }
  interface CellFault {
    column: null | number;
    line: number;
    mends: StudyOutcome | null;
    row: number;
    text: string;
  }
  interface ColumnRole {
    column: number;
    look: string;
    owner: string;
    path: Array<number | string>;
    what: string;
  }
  interface MenuItem {
    is_common: boolean;
    path: Array<number | string>;
    words: string;
  }
  interface MenuGroup {
    items: Array<MenuItem>;
    look: string;
    title: string;
  }
  interface RowRule {
    column: number;
    is_top: boolean;
    key: "drop" | "keep" | "turn";
    words: string;
  }
  interface SheetOutline {
    header_lines: Array<number>;
    headers: Array<string>;
    identity: string;
    is_numeric: Array<boolean>;
    lengths: Array<number>;
    name: string;
    references: Array<string>;
    row_count: number;
    short_headers: Array<string>;
  }
  interface ShownSheet {
    faults: Array<CellFault>;
    header_lines: Array<number>;
    headers: Array<string>;
    identity: string;
    is_numeric: Array<boolean>;
    lengths: Array<number>;
    menus: [Array<MenuGroup>, Array<MenuGroup>];
    name: string;
    readers: Array<string>;
    references: Array<string>;
    replaced: Array<CellFault>;
    roles: Array<ColumnRole>;
    row_count: number;
    rules: Array<RowRule>;
    short_headers: Array<string>;
    used_rows: Array<number>;
  }
  interface Effects {
    has_measure: boolean;
    intervals: Array<[number, number, number] | null>;
    labels: Array<string>;
    measure_name: string;
    name: string;
    texts: Array<string>;
    worked: Array<string>;
  }
  interface GapCell {
    cause: string;
    has_numbers: boolean;
    is_corrected: boolean;
    is_marked: boolean;
    note: string;
  }
  interface Addition {
    arms: Record<string, string>;
    note: string;
    size: string;
  }
  interface MatrixStudy {
    addition: Addition | null;
    arms: Array<string>;
    gaps: Array<GapCell | null>;
    kinds: Array<string> | null;
    label: string;
    reason: string;
    size: null | number;
    sources: Array<string>;
  }
  interface MatrixOutcome {
    entry: null | number;
    is_risk: boolean;
    measure_name: string;
    missing: string;
    name: string;
    names: Array<string>;
    no_effect: number;
    side: null | string;
  }
  interface ExplainingColumn {
    has_levels: boolean;
    is_numeric: boolean;
    name: string;
  }
  interface Matrix {
    columns: Array<ExplainingColumn>;
    outcomes: Array<MatrixOutcome>;
    studies: Array<MatrixStudy>;
    summary: string;
    treatments: Array<string>;
    uncorrected: number;
    withheld: number;
  }
  interface OptionColumn {
    fields: Array<Field | null>;
    hint: string;
    label: string;
  }
  interface Proposed {
    offers: Array<Offer>;
    text: string;
  }
  interface ModelForm {
    by_outcome: Array<OptionColumn>;
    model: string;
    places: Record<string, Array<Field>>;
    problem: string;
    proposed: Array<Proposed>;
  }
  interface SharedReading {
    analyses: Array<CochraneAnalysis> | null;
    doubts: Array<ShownDoubt>;
    dropped: Array<string>;
    dropped_count: number;
    earlier_doubts: Array<string>;
    is_network: boolean;
    is_ready: boolean;
    ledger: Array<LedgerPart>;
    notices: Array<ShownNotice>;
    problem_count: number;
    problems: Array<ShownProblem>;
    questions: Array<OpenQuestion>;
    sheets: Array<string>;
    table: Matrix | null;
    tabs: Array<Tab>;
  }
  interface ReviewReading {
    analyses: Array<CochraneAnalysis> | null;
    designs: Array<FieldSection>;
    doubts: Array<ShownDoubt>;
    dropped: Array<string>;
    dropped_count: number;
    earlier_doubts: Array<string>;
    effects: Effects | null;
    fit_problem: string;
    is_network: boolean;
    is_ready: boolean;
    ledger: Array<LedgerPart>;
    model_form: ModelForm | null;
    names_arms: boolean;
    notices: Array<ShownNotice>;
    outcome: number;
    outcome_bar: Array<Field>;
    problem_count: number;
    problems: Array<ShownProblem>;
    questions: Array<OpenQuestion>;
    revision: string;
    settings: Array<FieldSection>;
    sheet: ShownSheet | null;
    sheets: Array<string>;
    table: Matrix | null;
    tabs: Array<Tab>;
  }
  interface CellPage {
    identity: string;
    rows: Array<Array<number | string>>;
  }
  interface ColumnValues {
    more: number;
    patterns: Array<string>;
    ticked: Array<string>;
    values: Array<[string, number]>;
  }
  interface NamedArm {
    name: string;
    role: "control" | "left out" | "treatment";
    same_as: string;
    studies: number;
  }
  interface SharedQuestion {
    answer: string;
    choices: Array<string>;
    number: string;
    text: string;
  }
  interface AnalysisQuestion {
    answer: string;
    applies: boolean;
    choices: Array<string>;
    note: string;
    number: string;
    proposed: string;
    reason: string;
    standing: string;
    text: string;
  }
  interface WholeCell {
    is_gap: boolean;
    note: string;
    source: string;
    status: string;
  }
  interface WholeAnalysis {
    cells: Record<string, WholeCell>;
    chance: string;
    column_mark: string;
    comparison: string;
    eligibility: string;
    eligible: string;
    favoured: string;
    finding: string;
    is_main: boolean;
    is_part: boolean;
    is_pressing: boolean;
    is_reanalysis: boolean;
    is_waiting: boolean;
    judgement: string;
    may_be_reanalysis: boolean;
    measure: string;
    missing: string;
    name: string;
    note: string;
    number: string;
    own: string;
    proposed: string;
    questions: Array<AnalysisQuestion>;
    rank: number;
    results: Array<[string, string]>;
    studies: number;
    threshold: string;
    verdict: string;
  }
  interface TrialLetter {
    letter: string;
    study: string;
    wanted: number;
  }
  interface WholeReviewView {
    analyses: Array<WholeAnalysis>;
    eligible: string;
    eligible_choices: Array<FieldChoice>;
    headline: Array<string>;
    judgements: Array<string>;
    problem: string;
    shared_questions: Array<SharedQuestion>;
    studies: Array<string>;
    trials: Array<TrialLetter>;
    warnings: Array<string>;
  }
  interface ResultBox {
    label: string;
    name: string;
  }
  interface ResultPart {
    boxes: Array<ResultBox>;
    title: string;
  }
  interface ResultWay {
    is_effect: boolean;
    parts: Array<ResultPart>;
    words: string;
  }
  interface ResultForm {
    arms: Array<string>;
    faults: Array<string>;
    is_marked: boolean;
    is_supplied: boolean;
    may_be_gap: boolean;
    notes: Array<string>;
    outcome: string;
    study: string;
    title: string;
    values: Record<string, string>;
    ways: Array<ResultWay>;
  }
  interface Progress {
    doing: string;
    done: null | number;
    planned: null | number;
    seconds: number;
  }
  interface Results {
    activation: string;
    commands: Record<string, Array<string>>;
    estimates_file: string;
    files: Array<string>;
    going_there: string;
    has_sensitivity: boolean;
    is_current: boolean;
    messages: Record<string, Array<string>>;
    report_version: null | string;
    revision: string;
  }
  interface RunReport {
    activation: string;
    commands: Record<string, Array<string>>;
    errors: Array<string>;
    estimates_file: string;
    files: Array<string>;
    going_there: string;
    has_sensitivity: boolean;
    is_current: boolean;
    is_of_recipe: boolean;
    messages: Record<string, Array<string>>;
    progress: Progress | null;
    report_version: null | string;
    revision: string;
    state: "cancelled" | "failed" | "finished" | "running" | null;
    task: string;
  }
  interface RegistryLead {
    detail: string;
    number: string;
    outcome: string;
    study: string;
  }
  interface RegistryItem {
    detail: string;
    offer: Offer | null;
    text: string;
  }
  interface RegistryOverview {
    accepted: Array<RegistryItem>;
    compared: string;
    credit: string;
    differences: Array<RegistryLead>;
    findings: Array<string>;
    folder: string;
    lacking: Array<RegistryItem>;
    lacking_note: string;
    leads: Array<RegistryLead>;
    summary: string;
    to_fetch: Array<string>;
    warnings: Array<string>;
  }
  interface RegistryCandidate {
    about: string;
    title: string;
  }
  interface RegistryGroup {
    arm: string;
    label: string;
    numbers: string;
  }
  interface RegistryPosted {
    accept: Offer | null;
    analyses: Array<string>;
    arms: Array<string>;
    cautions: Array<string>;
    groups: Array<RegistryGroup>;
    kind: string;
    population: string;
    row: number;
    rows: Array<string>;
    verdict: string;
  }
  interface RegistryLookup {
    absence: string;
    candidates: Array<RegistryCandidate>;
    cautions: Array<string>;
    chosen: null | number;
    credit: string;
    description: string;
    marks: Array<Offer>;
    numbers: string;
    own: string;
    posted: RegistryPosted | null;
    registrations: Array<string>;
    to_fetch: Array<string>;
  }
  interface SetArmDetail {
    kind: "SetArmDetail";
    outcome: number;
    path: Array<number | string>;
    value?: Array<string> | boolean | string;
  }
  interface SetLayout {
    kind: "SetLayout";
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface ChooseTellingColumn {
    kind: "ChooseTellingColumn";
    alone?: boolean;
    key: "crossover" | "prefer";
    outcome: number;
    value?: Array<string> | boolean | string;
    was?: string;
  }
  interface PreferValue {
    kind: "PreferValue";
    alone?: boolean;
    column: string;
    outcome: number;
    rank?: null | number;
    value?: Array<string> | boolean | string;
  }
  interface SetArmColumn {
    kind: "SetArmColumn";
    alone?: boolean;
    arm: number;
    name: "baseline_mean" | "baseline_sd" | "clusters";
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface SetAssumption {
    kind: "SetAssumption";
    alone?: boolean;
    is_column?: boolean;
    key: "change_correlation" | "crossover_correlation" | "icc" | "missing_sd";
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface SetControlPattern {
    kind: "SetControlPattern";
    alone?: boolean;
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface SetSpareSize {
    kind: "SetSpareSize";
    alone?: boolean;
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface TickCrossovers {
    kind: "TickCrossovers";
    alone?: boolean;
    column: string;
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface ExplainRows {
    kind: "ExplainRows";
    column?: string;
    outcome: number;
    study?: string;
    value?: Array<string> | boolean | string;
  }
  interface SetKey {
    kind: "SetKey";
    key: string;
    outcome?: null | number;
    value?: Array<string> | boolean | string;
  }
  interface SetOption {
    kind: "SetOption";
    option: string;
    place?: null | number;
    value?: Array<string> | boolean | string;
  }
  interface SetView {
    kind: "SetView";
    value?: Array<string> | boolean | string;
  }
  interface RenameOutcome {
    kind: "RenameOutcome";
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface SetAnalysed {
    kind: "SetAnalysed";
    outcome: number;
    value?: Array<string> | boolean | string;
  }
  interface SetForAnalysis {
    kind: "SetForAnalysis";
    analysis?: string;
    key: "eligible" | "favoured" | "judgement" | "main" | "note" | "notes" | "reanalysis" | "rob_me" | "threshold";
    question?: string;
    value?: Array<string> | boolean | string;
  }
  interface ClearColumn {
    kind: "ClearColumn";
    alone?: boolean;
    column: number;
    outcome: number;
  }
  interface ClearResults {
    kind: "ClearResults";
    outcome: number;
  }
  interface GiveRole {
    kind: "GiveRole";
    alone?: boolean;
    beside?: boolean;
    column: number;
    joins?: boolean;
    outcome: number;
    path: Array<number | string>;
  }
  interface SetRule {
    kind: "SetRule";
    column: number;
    is_top: boolean;
    key: "drop" | "keep" | "turn";
    outcome: number;
    replaces?: null | number;
    values: Array<string>;
  }
  interface SetTreatments {
    kind: "SetTreatments";
    control: Array<string>;
    outcome: number;
    rename: Record<string, string>;
    treatment: Array<string>;
  }
  interface SettleDoubt {
    kind: "SettleDoubt";
    outcome: null | number;
    place: number;
  }
  interface TakeColumns {
    kind: "TakeColumns";
    arms: Array<Record<string, unknown>>;
    asks_measure: boolean;
    effect: Record<string, unknown> | null;
    outcome: null | number;
  }
  interface ChooseSeed {
    kind: "ChooseSeed";
  }
  interface TakeProposal {
    kind: "TakeProposal";
    option: string;
    value: string;
  }
  interface AddOutcome {
    kind: "AddOutcome";
    like: number;
  }
  interface ChooseAnalysis {
    kind: "ChooseAnalysis";
    is_chosen: boolean;
    number: string;
  }
  interface DraftSheet {
    kind: "DraftSheet";
    sheet: string;
  }
  interface RemoveOutcome {
    kind: "RemoveOutcome";
    outcome: number;
  }
  interface SplitOutcome {
    kind: "SplitOutcome";
    column: number;
    outcome: number;
    values: Array<string>;
  }
  interface AcceptResult {
    kind: "AcceptResult";
    entry: Record<string, unknown>;
    names: Array<string>;
  }
  interface LinkStudy {
    kind: "LinkStudy";
    numbers: string;
    study: string;
  }
  interface WithdrawResult {
    kind: "WithdrawResult";
    place: number;
  }
  interface SupplyResult {
    kind: "SupplyResult";
    boxes: Record<string, string>;
    outcome: string;
    study: string;
  }
  interface Withdraw {
    kind: "Withdraw";
    outcome: string;
    study: string;
    table: "gap" | "result";
  }
  interface AddStudy {
    kind: "AddStudy";
    arms?: Record<string, string>;
    name: string;
    note?: string;
    size?: string;
    was?: string;
  }
  interface MarkGap {
    kind: "MarkGap";
    note?: string;
    outcome: Array<string>;
    reason?: string;
    study: string;
  }
  interface RemoveMark {
    kind: "RemoveMark";
    place: number;
    table?: "gap" | "result";
  }
  interface RemoveStudy {
    kind: "RemoveStudy";
    study: string;
  }
  interface SetIncluded {
    kind: "SetIncluded";
    is_included: boolean;
    reason?: string;
    study: string;
  }
  interface MarkResults {
    kind: "MarkResults";
    analysis?: string;
    mark?: string;
    note?: string;
    study?: string;
  }
  interface SetWholeReview {
    kind: "SetWholeReview";
    is_whole: boolean;
  }
  type Edit =
    | AcceptResult
    | AddOutcome
    | AddStudy
    | ChooseAnalysis
    | ChooseSeed
    | ChooseTellingColumn
    | ClearColumn
    | ClearResults
    | DraftSheet
    | ExplainRows
    | GiveRole
    | LinkStudy
    | MarkGap
    | MarkResults
    | PreferValue
    | RemoveMark
    | RemoveOutcome
    | RemoveStudy
    | RenameOutcome
    | SetAnalysed
    | SetArmColumn
    | SetArmDetail
    | SetAssumption
    | SetControlPattern
    | SetForAnalysis
    | SetIncluded
    | SetKey
    | SetLayout
    | SetOption
    | SetRule
    | SetSpareSize
    | SetTreatments
    | SetView
    | SetWholeReview
    | SettleDoubt
    | SplitOutcome
    | SupplyResult
    | TakeColumns
    | TakeProposal
    | TickCrossovers
    | Withdraw
    | WithdrawResult
  type FieldEdit =
    | ChooseTellingColumn
    | ExplainRows
    | PreferValue
    | RenameOutcome
    | SetAnalysed
    | SetArmColumn
    | SetArmDetail
    | SetAssumption
    | SetControlPattern
    | SetForAnalysis
    | SetKey
    | SetLayout
    | SetOption
    | SetSpareSize
    | SetView
    | TickCrossovers
}
