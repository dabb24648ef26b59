"""The significance model in words."""

from types import MappingProxyType

from absorb_cli.common.citations import DWAN, cited
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import counted, figure, joined
from absorb_cli.document.blocks import Point
from absorb_cli.document.methods.words import STRENGTH_WAS_SET, Fitted, ModelWords, limit
from absorb_cli.models.family import silence
from absorb_cli.models.significance import BETA_SDS, MEANS_GIVEN_SIDE, MEANS_UNKNOWN_SIDE
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies

_SUSPICION = limit(
    "It suspects every result that is not reported.",
    "If many are missing for reasons unrelated to what they showed, it overcorrects."
    + advice(" Mark those as “not measured” or “low”."),
)


class SignificanceWords(ModelWords):
    label = "Significance model"
    noun = "significance model"
    meanings = MappingProxyType(
        {
            "beta0": "Log odds of reporting a non-significant result",
            "beta1": "Log odds ratio for a favourable direction",
            "beta2": "Log odds ratio for significance, if favourable",
            "beta3": "Log odds ratio for significance, if unfavourable",
        }
    )

    suspicion = _SUSPICION

    @property
    def introduction(self) -> str:
        return (
            "To correct for outcome reporting bias we also fitted a selection model in which the "
            "odds that a result is reported depend on its direction and on whether it is "
            "significant at the two-sided 5% level. This significance model is the absorb "
            "software's own, and has not been peer reviewed."
        )

    def description(self, settings: Settings, missing_studies: int | None) -> list[str]:
        parts = super().description(settings, missing_studies)
        if settings.missing_studies:
            parts[0] += f" with {counted(settings.missing_studies)} outside the table"
        if settings.fix_odds is not None:
            parts.append(f"odds ratio of reporting fixed at {settings.fix_odds:g}")
        return parts

    def assumption(self, settings: Settings) -> str:
        if settings.fix_odds is None:
            return ""
        return (
            f"This takes significant results to have {settings.fix_odds:g} times the odds of being "
            "reported."
        )

    def limits(self, fitted: Fitted) -> list[Point]:
        settings = fitted.settings
        return [
            limit(
                "It assumes that a result's direction and p-value decide its chance of being "
                "reported.",
                "Only the side of no effect and whether p < 0.05 count, and each result is "
                "selected on its own. This model is absorb's own, and has not been peer reviewed.",
            ),
            STRENGTH_WAS_SET
            if settings.fix_odds
            else limit(
                "The prior carries much of the correction.",
                "Unless the studies are many, they say little about how selective reporting was. "
                "The prior gives significant results about 2.7 times the odds of being reported, "
                "in line with studies that compared protocols with papers.",
            ),
            limit(
                "It depends on the favoured side.",
                "The wrong side can leave the estimate worse than no correction would. Where none "
                "is given, the model tends to remove less of any bias.",
            ),
            _SUSPICION,
            limit(
                "It corrects only for the gaps that it is shown.",
                "It cannot count a study that is not listed, or undo a reported value that was "
                "itself inflated." + advice(" List every eligible study, even one with no result."),
            ),
        ]

    def methods(self, fitted: Fitted) -> list[str]:
        studies, settings = fitted.studies, fitted.settings
        sentences = [
            self.introduction,
            _imputation(fitted),
        ]
        if count := int((studies.non_significant & fitted.suspect).sum()):
            sentences.append(f"Of these, {count:,} had been described only as non-significant.")
        if count := int((studies.unrelated | studies.not_estimable).sum()):
            sentences.append(
                f"We ignored {counted(count, 'other', 'others')}, as not estimable or as missing "
                "for a reason unrelated to the result."
            )
        if settings.missing_studies:
            sentences.append(
                f"We allowed for {counted(settings.missing_studies)} more that {silence(studies)}."
            )
        for side, names in _outcomes_by_side(studies, settings).items():
            sentences.append(
                f"We assumed no favoured side for {names}."
                if side == "unknown"
                else f"We took {side} values of {names} to favour the treatment."
            )
        if settings.fix_odds is not None:
            sentences.append(
                f"The odds ratio of reporting was fixed at {figure(settings.fix_odds)} for a "
                "significant result on the favoured side (on either, where none was assumed) "
                "against any other."
            )
        return sentences

    def prior_clauses(self, fitted: Fitted) -> list[str]:
        studies, settings = fitted.studies, fitted.settings
        clauses = [
            f"normal with mean 0 and standard deviation {figure(BETA_SDS[0])} for the log odds of "
            "reporting a non-significant result"
        ]
        if settings.fix_odds is not None:
            return clauses
        source = (
            "an odds ratio of 2.7, within the 2.2 to 4.7 found by comparing protocols with papers"
            + cited(DWAN)
        )
        normal = (
            f"normal with standard deviation {figure(BETA_SDS[1])} for the log odds ratios of "
            "reporting"
        )
        sides = set(settings.sides(studies.outcomes))
        if sides - {"unknown"}:
            _, direction, favourable, unfavourable = map(figure, MEANS_GIVEN_SIDE)
            clauses.append(
                f"{normal} where a side was favoured, with mean {favourable} for favourable "
                "significance, which is "
                + source
                + f", and, by the software authors' judgement, {direction} "
                f"for a favourable direction and {unfavourable} for unfavourable significance"
            )
        if "unknown" in sides:
            _, direction, either, _ = map(figure, MEANS_UNKNOWN_SIDE)
            clauses.append(
                f"{normal} where no side was favoured, with mean {either} for significance "
                "on either side, which is " + source + f", and {direction} for direction"
            )
        return clauses


def _imputation(fitted: Fitted) -> str:
    suspect, unsized = int(fitted.suspect.sum()), int((fitted.suspect & ~fitted.sized).sum())
    if not suspect:
        return "No result in the table was treated as possibly withheld."
    median = "the median of the reported ones"
    if unsized == suspect:
        how = f"as {median}, for want of sizes"
    else:
        how = "from the sizes" + (
            f", or for {unsized:,} with no size as {median}" if unsized else ""
        )
    return (
        f"We treated {counted(suspect, 'result', 'results')} as possibly withheld, imputing "
        f"standard errors {how}."
    )


def _outcomes_by_side(studies: Studies, settings: Settings) -> dict[str, str]:
    names: dict[str, list[str]] = {}
    for outcome, side in zip(studies.outcomes, settings.sides(studies.outcomes), strict=True):
        names.setdefault(side, []).append(f"“{outcome.name}”")
    return {side: joined(each) for side, each in names.items()}
