"""Reviews with different numbers of outcomes, and other models, in one batch."""

import json

import numpy as np
import pytest

from absorb_cli.batch.meta_evaluation import batch_document
from absorb_cli.batch.rows import COLUMNS
from absorb_cli.batch.terminal import batch_text
from tests import support
from tests.batch.helpers import QUICK, summary_rows


@pytest.fixture
def mixed(tmp_path):
    (tmp_path / "in").mkdir()
    for count in (1, 2, 3):
        rng = np.random.default_rng(count)
        rows = np.full((12, 1 + 2 * count), 50.0, dtype=object)
        rows[:, 1::2] = rng.normal(0.3, 0.4, (12, count))
        rows[:, 2::2] = rng.uniform(0.1, 0.4, (12, count))
        rows[0, 1:3] = None
        support.write_table(tmp_path / "in" / f"of{count}.csv", rows)
    return tmp_path / "in"


def test_every_outcome_of_every_review_reaches_the_summary(absorb, mixed, tmp_path):
    out = tmp_path / "out"
    options = ("--outcomes", "all", "--model", "significance", "--favoured", "higher")
    assert absorb("batch", mixed, "-o", out, *QUICK, "-j", 1, *options).exit_code == 0
    document = json.loads(absorb("collect", out).stdout)
    one, two, three = document["reviews"]
    assert tuple(summary_rows(out)["of1"])[: len(COLUMNS)] == COLUMNS
    assert list(one) == list(three) == list(summary_rows(out)["of3"])
    saved = json.loads((out / "of3" / "result.json").read_text())
    assert {d: three[d] for d in saved["impact"]} == {
        d: measure["value"] for d, measure in saved["impact"].items()
    }
    assert three["corrected3_lower"] == saved["outcomes"][2]["corrected"]["lower"]
    assert (three["favoured3"], one["outcome2"], two["D3"]) == ("higher", None, None)
    assert [row["studies_with_all"] for row in (one, two, three)] == [11, None, 11]
    assert (document["overall"]["outcomes"], document["meta_evaluation"]["reviews"]) == (6, 1)
    assert document["paper"] is None
    assert "aper" not in absorb("collect", out, "--format", "table").stdout
    assert (out / "histograms.png").read_bytes().startswith(b"\x89PNG")


def test_unasked_a_pair_is_chosen_and_an_unsuited_option_fails_one_review(absorb, mixed, tmp_path):
    out = tmp_path / "out"
    assert absorb("batch", mixed, "-o", out, *QUICK, "-j", 1, "--mu-sd", "5,6").exit_code == 1
    rows = summary_rows(out)
    assert [row["status"] for row in rows.values()] == ["failed", "converged", "converged"]
    assert "--mu-sd has 2 values for 1 outcome" in rows["of1"]["cause"]
    columns = tuple(rows["of3"])
    assert columns[: len(COLUMNS)] == COLUMNS
    assert "outcome3" not in columns


def row(ds, changed, **others):
    cells = dict.fromkeys(COLUMNS) | {"review": "name", "status": "converged", **others}
    for j, d in enumerate(ds, start=1):
        cells |= {f"outcome{j}": "x", f"D{j}": d, f"significance_changed{j}": j in changed}
    return cells


def test_the_paper_stands_beside_the_reviews_of_two_outcomes_only():
    pair = row([0.2, 0.3], [], D12=0.4, D12_pooled=0.3)
    others = [row([0.1], [1]), row([0.4, 0.5, 0.9], [1, 3], D12=0.5, D13=0.9, D23=1.0)]
    document = batch_document([pair, *others])
    assert document["meta_evaluation"]["quantiles"]["D1"]["100"] == 0.2
    medians = {name: each["50"] for name, each in document["overall"]["quantiles"].items()}
    assert medians == pytest.approx({"outcomes": 0.35, "pairs": 0.7})
    text = batch_text(document, each_review=True)
    assert "3 of these outcomes (50.0%), in 2 reviews" in text
    assert "D over 1 review of two outcomes (in brackets, the paper's 748)" in text
    assert "0.40  0.50  0.90  first, third" in text
    assert batch_document(others)["paper"] is None
