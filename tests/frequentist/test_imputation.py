import numpy as np
import pytest

from absorb_cli.frequentist import imputation
from absorb_cli.frequentist.imputation import impute
from absorb_cli.studies.table import estimates_of
from tests.frequentist.cases import draw_pairs, table_of


def test_only_unreported_cells_beside_an_estimate_are_filled():
    studies = table_of(
        *draw_pairs(seed=1, count=14),
        unreported=[(0, 0), (1, 1), (2, 0), (2, 1), (3, 0)],
        not_estimable=[(3, 1), (4, 0)],
    )
    effects, errors = impute(studies, seed=1)
    for table in (*effects, *errors):
        assert np.argwhere(np.isnan(table)).tolist() == [[2, 0], [2, 1], [3, 0], [3, 1], [4, 0]]
    assert (effects[:, studies.estimated] == studies.effects[studies.estimated]).all()
    for row, outcome in ((0, 0), (1, 1)):
        filled = set(zip(effects[:, row, outcome], errors[:, row, outcome], strict=True))
        assert len(filled) > 1
        assert filled <= set(zip(*estimates_of(studies, outcome), strict=True))


def test_removes_the_bias_of_outcomes_missing_at_random():
    effects, errors = draw_pairs(seed=2, count=400, correlation=0.9)
    hidden = (effects[:, 0] > 0.3) & (np.arange(400) % 4 > 0)
    studies = table_of(effects, errors, [(row, 1) for row in np.flatnonzero(hidden)])
    truth = effects[:, 1].mean()
    assert np.nanmean(studies.effects[:, 1]) < truth - 0.2
    assert impute(studies, seed=1)[0][..., 1].mean() == pytest.approx(truth, abs=0.05)


def test_imputed_standard_errors_follow_the_other_outcomes():
    effects, errors = draw_pairs(seed=3, count=100)
    errors[:, 1] = 3 * errors[:, 0]
    studies = table_of(effects, errors, [(row, row % 2) for row in range(30)])
    filled = impute(studies, seed=1)[1].mean(axis=0)
    assert np.median(np.abs(filled / errors - 1)[~studies.estimated]) < 0.08


def test_imputations_vary_as_much_as_the_donors_leave_unknown(monkeypatch):
    monkeypatch.setattr(imputation, "IMPUTATIONS", 600)
    # With nothing to match on, the mean of 90 draws from 30 resampled donors has a known variance.
    effects, errors = draw_pairs(seed=4, count=120)
    effects[:, 0] = errors[:, 0] = 1
    studies = table_of(effects, errors, [(row, 1) for row in range(90)])
    means = impute(studies, seed=1)[0][:, :90, 1].mean(axis=1)
    assert means.var() == pytest.approx(effects[90:, 1].var() * (1 / 30 + 1 / 90), rel=0.2)
