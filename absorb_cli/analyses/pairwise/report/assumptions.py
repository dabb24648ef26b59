"""What the fitted model assumes, and what it cannot show."""

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.document.methods import words_for
from absorb_cli.document.methods.words import Limit

_NO_PROOF = (
    "It proves neither bias nor its absence.",
    "A large correction does not show that anyone withheld a result, and a small one does not "
    "show that nobody did. Protocols, registries and the studies' authors are better evidence.",
)


def assumptions(result: Result) -> list[Limit]:
    own = words_for(result.settings.model).limits(result.settings, result.missing_studies)
    return [*own, _normal_effects(result), *([_NO_PROOF] if result.corrected_model else [])]


def _normal_effects(result: Result) -> Limit:
    detail = "True effects vary normally between studies, whatever their size."
    if len(result.studies.outcomes) > 1:
        detail += " The outcomes are correlated in the same way within every study."
    return "It assumes normal effects.", detail
