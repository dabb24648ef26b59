"""One posterior of one analysis, as a task for the runner."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from absorb_cli.analyses.pairwise.saved import arm_columns, table_columns
from absorb_cli.analyses.review.chances import Conclusion, chances_of_change
from absorb_cli.analyses.review.record import Posterior
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.models.families import build_model
from absorb_cli.runner.task import Files, Job, fingerprint_of
from absorb_cli.settings import Settings
from absorb_cli.storage.formats import with_messages, with_references
from absorb_cli.storage.saved_json import decode, parse_json
from absorb_cli.studies.table import Studies
from absorb_cli.version import __version__

FIT_FILE = "fit.json"
NAME_LENGTH = 16


@dataclass(frozen=True)
class FitOutcome:
    """A posterior, or the `refusal` of its table."""

    posterior: Posterior | None = None
    refusal: str = ""
    warnings: tuple[Notice, ...] = ()
    versions: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, eq=False)
class FitTask:
    """Its folder is named for all that makes it, so equal fits are made once, and kept."""

    studies: Studies
    settings: Settings
    model: str
    # To set its predictions against, if it corrects for gaps.
    own: Conclusion | None

    @cached_property
    def fingerprint(self) -> str:
        studies = self.studies
        outcome = vars(replace(studies.outcomes[0], name=""))
        table = table_columns(studies), arm_columns(studies), outcome
        own = self.own and asdict(self.own)
        return fingerprint_of(__version__, table, self.settings.record(), self.model, own)

    @property
    def name(self) -> str:
        return self.fingerprint[:NAME_LENGTH]

    def job(self) -> Job:
        return self.run

    def run(self) -> Files:
        try:
            outcome = self._fitted()
        except InputError as error:
            outcome = FitOutcome(refusal=error.message)
        return {FIT_FILE: json.dumps(with_references(asdict(outcome)), allow_nan=False) + "\n"}

    def _fitted(self) -> FitOutcome:
        from absorb_cli.analyses.pair import fit_pair, versions

        studies, settings, name = self.studies, self.settings, self.model
        pair = fit_pair({name: build_model(studies, settings, name)}, settings, 1, None)
        effect = pair.before_after("mu1", studies.outcomes, 0, tau="tau1").uncorrected
        posterior = Posterior(**vars(effect), fit=pair.fits[name])
        if self.own:
            whole, each = chances_of_change(studies, settings, pair.draws[name], self.own)
            posterior = replace(posterior, chance_of_change=whole, chance_by_study=each)
        return FitOutcome(posterior, "", tuple(pair.warnings), tuple(versions().items()))


def outcome_from(content: bytes) -> FitOutcome:
    outcome: FitOutcome = decode(FitOutcome, with_messages(parse_json(content, FIT_FILE)), FIT_FILE)
    return outcome
