"""ABSORB and ABSORB-ISM in words."""

from types import MappingProxyType

from absorb_cli.common.citations import BAI, cited
from absorb_cli.common.prose import by_outcome, counted, figure, joined
from absorb_cli.document.blocks import Point
from absorb_cli.document.methods.words import STRENGTH_WAS_SET, Fitted, ModelWords, limit
from absorb_cli.models.families import family_of
from absorb_cli.models.family import silence, silent_rows
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies


class AbsorbWords(ModelWords):
    label = "ABSORB"
    noun = "ABSORB model"
    meanings = MappingProxyType(
        {
            "rho": "Strength of selection",
            "gamma0": "Selection intercept",
            "gamma1": "Selection slope",
        }
    )

    def description(self, settings: Settings, missing_studies: int | None) -> list[str]:
        name = self.label
        if missing_studies is not None:
            name += f" with K = {missing_studies:,}"
        parts = [name, f"{settings.likelihood} likelihood"]
        if settings.fix_rho:
            parts.append(f"ρ fixed at {joined([f'{rho:g}' for rho in settings.fix_rho])}")
        return parts

    def assumption(self, settings: Settings) -> str:
        return "This takes the strength of selection as known." if settings.fix_rho else ""

    def limits(self, fitted: Fitted) -> list[Point]:
        settings = fitted.settings
        return [
            limit(
                "It assumes a form of selection.",
                "Precise results are at least as likely to be reported as imprecise ones, and the "
                "chance moves in one direction with the estimate. Each outcome is selected on its "
                "own. Withholding a result because it was not significant is not modelled, and "
                "can go unnoticed; the significance model allows for it.",
            ),
            limit(
                "It cannot tell selection from other causes of asymmetry.",
                "If small studies had other patients, stronger treatments or weaker methods, the "
                "model may read that as reporting bias.",
            ),
            limit(
                "It does not learn from how many results are missing.",
                "In the published likelihood, the correction comes only from how the reported "
                "estimates vary with their standard errors.",
            )
            if settings.likelihood == "published"
            else limit(
                "It takes every unreported result as open to selection.",
                "The full likelihood cannot tell a result that was withheld from one that was "
                "never measured, and it imputes their standard errors from study sizes.",
            ),
            STRENGTH_WAS_SET
            if settings.fix_rho
            else limit(
                "The data say little about the strength of selection.",
                "So the priors matter, above all with few studies.",
            ),
        ]

    @property
    def introduction(self) -> str:
        return (
            f"To correct for outcome reporting bias we also fitted the {self.label} selection "
            "model" + cited(BAI) + ", in which the chance that an outcome is reported depends on "
            "its standard error and, through a correlation ρ, on its estimate."
        )

    def methods(self, fitted: Fitted) -> list[str]:
        studies, settings = fitted.studies, fitted.settings
        sentences = [self.introduction]
        if fitted.together != 2:
            sentences.append(
                "That paper treats two outcomes; the form for any other number is the absorb "
                "software's own, and has not been peer reviewed."
            )
        if settings.likelihood == "full":
            sentences.append(
                "We extended the published likelihood with the probability that each outcome was "
                "or was not reported, imputing missing standard errors from study sizes."
            )
        else:
            sentences.append(
                "We used the published likelihood, which conditions on each outcome's being "
                "reported, so that unreported outcomes do not themselves inform the estimates."
            )
        sentences += self.silent_studies_methods(studies, settings)
        if settings.fix_rho:
            sentences.append(f"ρ was fixed at {by_outcome(settings.fix_rho)}.")
        return sentences

    def silent_studies_methods(self, studies: Studies, settings: Settings) -> list[str]:
        silent = int(silent_rows(studies).sum())
        return [f"We set aside {counted(silent)} that {silence(studies)}."] if silent else []

    def prior_clauses(self, fitted: Fitted) -> list[str]:
        settings, priors = fitted.settings, fitted.priors
        low, high = map(figure, priors.gamma0_range)
        clauses = [
            f"uniform from {low} to {high} for the selection intercepts",
            f"uniform from 0 to {by_outcome(priors.gamma1_max)} for the selection slopes",
        ]
        if not settings.fix_rho:
            clauses.append("proportional to √(1 − ρ²) for each ρ")
        if fitted.together > 1:
            clauses[-1] += ", the correlations within studies being uniform given selection"
        return clauses


class AbsorbIsmWords(AbsorbWords):
    label = "ABSORB-ISM"
    noun = "ABSORB-ISM model"

    def limits(self, fitted: Fitted) -> list[Point]:
        claim = "It takes the number of studies with no result in this analysis as known."
        return [
            *super().limits(fitted),
            limit(claim, f"K is {counted(fitted.missing_studies or 0)}."),
        ]

    def silent_studies_methods(self, studies: Studies, settings: Settings) -> list[str]:
        missing = counted(family_of("ism").missing_studies(studies, settings) or 0)
        moot = (
            "" if settings.likelihood == "full" else ", a number that cannot affect this likelihood"
        )
        return [f"The model allowed for {missing} that {silence(studies)}{moot}."]
