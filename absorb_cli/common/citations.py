"""The works that a report may cite. A message remembers those that it does."""

from collections.abc import Iterable

from absorb_cli.common.messages import Message, Part

BAI, BEGG, DWAN = "Bai et al., 2021", "Begg and Mazumdar, 1994", "Dwan et al., 2013"
EGGER, SARACINI, WAN = "Egger et al., 1997", "Saracini and Held, 2024", "Wan et al. 2014"
PAGE, REGISTRY = "Page et al., 2023", "National Library of Medicine"

_WORKS = {
    PAGE: (
        "Page MJ, Sterne JAC, Boutron I, et al. (2023). ROB-ME: a tool for assessing risk of bias "
        "due to missing evidence in systematic reviews with meta-analysis. BMJ 383, e076754."
    ),
    REGISTRY: "National Library of Medicine (US). ClinicalTrials.gov. https://clinicaltrials.gov.",
    BAI: (
        "Bai R, Liu X, Lin L, Liu Y, Kimmel SE, Chu H, Chen Y (2021). A Bayesian selection model "
        "for correcting outcome reporting bias with application to a meta-analysis on heart "
        "failure interventions. arXiv:2110.08849."
    ),
    BEGG: (
        "Begg CB, Mazumdar M (1994). Operating characteristics of a rank correlation test for "
        "publication bias. Biometrics 50(4), 1088–1101."
    ),
    DWAN: (
        "Dwan K, Gamble C, Williamson PR, Kirkham JJ (2013). Systematic review of the empirical "
        "evidence of study publication bias and outcome reporting bias: an updated review. PLoS "
        "ONE 8(7), e66844."
    ),
    EGGER: (
        "Egger M, Davey Smith G, Schneider M, Minder C (1997). Bias in meta-analysis detected by "
        "a simple, graphical test. BMJ 315(7109), 629–634."
    ),
    SARACINI: (
        "Saracini AG, Held L (2024). Addressing outcome reporting bias in meta-analysis: a "
        "selection model perspective. arXiv:2408.05747."
    ),
    WAN: (
        "Wan X, Wang W, Liu J, Tong T (2014). Estimating the sample mean and standard deviation "
        "from the sample size, median, range and/or interquartile range. BMC Medical Research "
        "Methodology 14, 135."
    ),
}


def cited(work: str) -> Message:
    """As " (Bai et al., 2021)", to follow the words that it supports."""
    return Message(" (", Part(work, is_citation=True), ")")


def references(texts: Iterable[str]) -> list[str]:
    """The works that these messages cite, in alphabetical order."""
    works = {part.text for part in Message(*texts).parts if part.is_citation}
    return sorted(entry for work, entry in _WORKS.items() if work in works)
