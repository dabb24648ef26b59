"""How much an outcome's studies differ, by the standard meta-analysis."""

import math

import scipy

from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.document import wording
from absorb_cli.frequentist.standard import standard_result
from absorb_cli.studies.table import Studies


def heterogeneity_text(studies: Studies, outcome: int) -> str:
    """As "τ = 0.12, I² = 23%, Q = 26.0 (20 df, p = 0.17)"."""
    # None of them depends on the interval's level.
    standard = standard_result(studies, outcome, level=0.95)
    df = int(studies.estimated[:, outcome].sum()) - 1
    tau = math.sqrt(standard.tau2)
    tau_text = phrases.typeset(wording.number(tau, wording.decimals(0, 5 * tau))) if tau else "0"
    p = phrases.p_value(float(scipy.special.chdtrc(df, standard.q)))
    q = wording.number(standard.q, 1, null=math.inf)
    return f"τ = {tau_text}, I² = {standard.i2:.0%}, Q = {q} ({df:,} df, p {p})"
