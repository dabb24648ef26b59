"""A result of each kind of analysis from invented draws, which can be mirrored exactly."""

import functools
import io
from unittest import mock

import docx
import numpy as np
import pandas as pd

from absorb_cli import fit, fit_network
from absorb_cli.analyses import pair
from absorb_cli.analyses.network.kind import NETWORK
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.document.html import html_text
from absorb_cli.document.word import word_bytes
from absorb_cli.sampling.run import Run
from tests.report.cases import document, sections

SHAPE = (2, 400)
# Where lower is favoured, each effect's centre before correction and after, and its SD.
CENTRES = {
    "mu1": (-0.6, -0.2, 0.15),
    "mu2": (0.7, 0.6, 0.15),
    "mu[home]": (-0.9, -0.5, 0.15),
    "mu[ward]": (0.1, 0.0, 0.15),
    "d[alder]": (-0.9, -0.8, 0.05),
    "d[birch]": (-0.95, -0.3, 0.9),
    "d[cedar]": (0.8, 0.7, 0.1),
    "d[damson]": (-0.85, -0.79, 0.05),
}
# Study, setting, size, and each outcome's effect and standard error.
PAIRS = [
    ("Ames", "home", 200, -0.5, 0.15, 0.6, 0.2),
    ("Bell", "home", 120, -0.9, 0.22, 0.9, 0.25),
    ("Cole", "ward", 60, -0.1, 0.35, 0.4, 0.4),
    ("Dunn", "ward", 30, -0.7, 0.55, None, None),
    ("Eads", "ward", 80, None, None, 0.8, 0.3),
]
# Study, treatment, size and mean.
ARMS = [
    *[(f"{name} {k}", "placebo", 50, 5.0) for name in ("A", "B", "C", "D") for k in (1, 2)],
    *[(f"A {k}", "alder", 50, 4.1) for k in (1, 2)],
    *[(f"B {k}", "birch", 50, 4.0) for k in (1, 2)],
    *[(f"C {k}", "cedar", 50, 5.8) for k in (1, 2)],
    *[(f"D {k}", "damson", 50, 4.2) for k in (1, 2)],
    ("Gap", "placebo", 30, None),
    ("Gap", "birch", 30, None),
]
KINDS = {"pairwise": PAIRWISE, "subgroups": PAIRWISE, "network": NETWORK}


@functools.cache
def result_of(kind, sign=1, converged=True, suited=True):
    """With a `sign` of −1, every effect is turned, and so is the favoured side."""

    def sample(model, *_):
        generator, draws = np.random.default_rng(1), {}
        for name in model.parameters:
            if name in CENTRES:
                *centres, sd = CENTRES[name]
                draws[name] = sign * generator.normal(centres[model.name != "nbc"], sd, SHAPE)
            else:
                draws[name] = generator.uniform(0.05, 0.2, SHAPE)
        return Run(draws, 0, () if converged else (model.parameters[0],))

    side = "lower" if sign > 0 else "higher"
    options = {"model": "significance", "favoured": side, "threshold": -0.3 * sign, "seed": 1}
    # Under the default priors, so few studies would get no conclusion.
    options |= {"tau_scale": 1} if suited else {}
    with mock.patch.object(pair, "sample", sample):
        if kind == "network":
            arms = pd.DataFrame(ARMS, columns=["study", "treatment", "n", "mean"])
            arms = arms.assign(mean=sign * arms["mean"], sd=2 + 0 * arms["mean"])
            return fit_network(arms, measures="MD", **options)
        pairs = pd.DataFrame(PAIRS, columns=["study", "setting", "n", "y1", "s1", "y2", "s2"])
        pairs[["y1", "y2"]] *= sign
        if kind == "subgroups":
            return fit(pairs.drop(columns=["y2", "s2"]), subgroup="setting", **options)
        return fit(pairs, **options)


def document_of(kind, result):
    return document(KINDS[kind].account(result))


def both_texts(content):
    """All that a document says as HTML, and as Word."""
    word = docx.Document(io.BytesIO(word_bytes(content)))
    cells = (cell for table in word.tables for row in table.rows for cell in row.cells)
    in_word = " ".join(each.text for each in (*word.paragraphs, *cells))
    return " ".join(sections(html_text(content)).values()), " ".join(in_word.split())
