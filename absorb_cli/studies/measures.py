"""Effect measures, and which of them are analysed as logs. Light enough for `--help`."""

from dataclasses import dataclass

MEASURE_NAMES = {
    "RR": "risk ratio",
    "OR": "odds ratio",
    "HR": "hazard ratio",
    "IRR": "rate ratio",
    "ROM": "ratio of means",
    "RATIO": "ratio",
    "RD": "risk difference",
    "MD": "mean difference",
    "SMD": "standardised mean difference",
}
RATIO_MEASURES = frozenset({"RR", "OR", "HR", "IRR", "ROM", "RATIO"})


@dataclass(frozen=True)
class Outcome:
    """An outcome's name, and its measure (a key of `MEASURE_NAMES`) where that is known."""

    name: str
    measure: str | None = None

    @property
    def is_ratio(self) -> bool:
        """Whether effects are held as logs and shown as ratios."""
        return self.measure in RATIO_MEASURES

    @property
    def measure_name(self) -> str:
        return MEASURE_NAMES[self.measure] if self.measure else "effect"
