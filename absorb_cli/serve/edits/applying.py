"""Carry out one edit, or refuse it and change nothing."""

from typing import Any

import msgspec

from absorb_cli.common.errors import InputError
from absorb_cli.serve.documents import blanks_of
from absorb_cli.serve.edits import (
    columns,
    designs,
    keys,
    options,
    outcomes,
    registry,
    results,
    studies,
    whole_review,
)
from absorb_cli.serve.edits.base import Work
from absorb_cli.serve.views.fitness import option_problem
from absorb_cli.serve.voice import capitalised, reason_of

# Those that take a control's value.
FieldEdit = (
    columns.SetArmDetail
    | columns.SetLayout
    | designs.ChooseTellingColumn
    | designs.PreferValue
    | designs.SetArmColumn
    | designs.SetAssumption
    | designs.SetControlPattern
    | designs.SetSpareSize
    | designs.TickCrossovers
    | keys.ExplainRows
    | keys.SetKey
    | options.SetOption
    | options.SetView
    | outcomes.RenameOutcome
    | outcomes.SetAnalysed
    | whole_review.SetForAnalysis
)
AnyEdit = (
    FieldEdit
    | columns.ClearColumn
    | columns.ClearResults
    | columns.GiveRole
    | columns.SetRule
    | keys.SetTreatments
    | keys.SettleDoubt
    | keys.TakeColumns
    | options.ChooseSeed
    | options.TakeProposal
    | outcomes.AddOutcome
    | outcomes.ChooseAnalysis
    | outcomes.DraftSheet
    | outcomes.RemoveOutcome
    | outcomes.SplitOutcome
    | registry.AcceptResult
    | registry.LinkStudy
    | registry.WithdrawResult
    | results.SupplyResult
    | results.Withdraw
    | studies.AddStudy
    | studies.MarkGap
    | studies.RemoveMark
    | studies.RemoveStudy
    | studies.SetIncluded
    | whole_review.MarkResults
    | whole_review.SetWholeReview
)


def converted(sent: Any, kind: Any) -> Any:
    try:
        return msgspec.convert(sent, kind)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise InputError(f"That is not a change that the page can make: {error}.") from None


def apply_edit(edit: AnyEdit, work: Work) -> None:
    """If it is refused, `work` is left half done, and must not be saved."""
    had_table = edit.keeps_table and not work.found().error and not any(blanks_of(work.document))
    # A model is always allowed, since the options that it has no use for are set aside.
    is_checked = isinstance(edit, options.SetOption) and edit.value and edit.option != "model"
    was_sound = is_checked and not _option_problem(work)
    with options.options_by_outcome(work):
        edit.apply(work)
    if had_table and (error := work.found().error):
        raise InputError(capitalised(reason_of(error)))
    if was_sound and (problem := _option_problem(work)):
        raise InputError(problem)


def _option_problem(work: Work) -> str:
    found = work.found()
    return option_problem(found.studies or found.arms, work.document.get("fit", {}))
