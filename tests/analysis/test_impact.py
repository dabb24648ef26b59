import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, signal, stats

from absorb_cli import InputError, d_measure
from absorb_cli.posterior import cochrane_reference

DRAWS = 4000


def covariance(first=1.0, second=1.0, correlation=0.0):
    return np.outer((first, second), (first, second)) * [[1, correlation], [correlation, 1]]


def closed_form(shift, left, right):
    middle, det = (left + right) / 2, np.linalg.det
    overlap = (det(left) * det(right)) ** 0.25 / det(middle) ** 0.5
    return np.sqrt(max(0, 1 - overlap * np.exp(-shift @ np.linalg.solve(middle, shift) / 8)))


def normal_samples(seed, shift=(0, 0), left=None, right=None, persistence=0.0):
    noise = np.random.default_rng(seed).normal(size=(2, DRAWS, 2))
    noise = signal.lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], noise, axis=1)
    factors = [np.linalg.cholesky(covariance() if c is None else c).T for c in (left, right)]
    return noise[0] @ factors[0] + shift, noise[1] @ factors[1]


@pytest.mark.parametrize(
    ("shift", "left", "right"),
    [
        ((0.1, 0.2), covariance(), covariance()),
        ((0.5, 1), covariance(), covariance()),
        ((2, 4), covariance(), covariance()),
        ((0, 0), covariance(1.2, 2), covariance()),
        ((0, 0), covariance(5, 30), covariance()),
        ((0.3, 0.3), covariance(correlation=0.8), covariance()),
        ((0.3, -0.3), covariance(correlation=0.95), covariance(correlation=0.95)),
        ((0.2, 0.2), covariance(correlation=0.99), covariance(correlation=-0.99)),
        ((1e-4, 5e4), covariance(1e-4, 1e5, 0.5), covariance(1e-4, 1e5, 0.5)),
    ],
)
def test_normal_samples_match_the_closed_form(shift, left, right):
    shift = np.array(shift)
    found = [d_measure(*normal_samples(seed, shift, left, right)) for seed in range(8)]
    for name, part in {"D1": [0], "D2": [1], "D12": [0, 1]}.items():
        block = np.ix_(part, part)
        expected = closed_form(shift[part], left[block], right[block])
        assert np.mean([d[name].value for d in found]) == pytest.approx(expected, abs=0.02)


def test_identical_distributions_have_no_noise_floor():
    found = [d_measure(*normal_samples(seed)) for seed in range(21)]
    for name, limit in {"D1": 0.02, "D2": 0.02, "D12": 0.04}.items():
        assert np.median([d[name].value for d in found]) < limit


def test_the_interval_covers_and_widens_with_autocorrelation():
    truth = np.sqrt(1 - np.exp(-1 / 8))
    widths = []
    for persistence in (0.0, 0.9):
        samples = (normal_samples(seed, (1, 0), persistence=persistence) for seed in range(100))
        found = [d_measure(f[:, 0], g[:, 0])["D1"] for f, g in samples]
        assert np.mean([d.lower <= truth <= d.upper for d in found]) >= 0.88
        widths.append(np.mean([d.upper - d.lower for d in found]))
    assert widths[1] > 2.5 * widths[0]


@pytest.mark.parametrize("freedom", [1, 3])
def test_heavy_tails(freedom):
    density = stats.t(freedom).pdf
    overlap = integrate.quad(lambda x: np.sqrt(density(x) * density(x - 2)), -np.inf, np.inf)[0]
    draws = np.random.default_rng(1).standard_t(freedom, size=(6, 2, DRAWS))
    found = np.mean([d_measure(f + 2, g)["D1"].value for f, g in draws])
    assert found == pytest.approx(np.sqrt(1 - overlap), abs=0.02)


def test_disjoint_samples_are_at_distance_one():
    found = d_measure(*normal_samples(1, shift=(1e6, -50)))
    assert [d.value for d in found.values()] == pytest.approx([1] * 4, abs=1e-6)


@pytest.mark.parametrize("apart", [1.0, 1e5])
def test_pooled_is_the_distance_between_the_mixtures(apart):
    def mixture(x, shift):
        return (stats.norm.pdf(x, shift) + stats.norm.pdf(x, apart)) / 2

    x = np.unique(np.concatenate([np.linspace(-9, 9, 999), apart + np.linspace(-9, 9, 999)]))
    expected = np.sqrt(1 - integrate.trapezoid(np.sqrt(mixture(x, -2) * mixture(x, 0)), x))
    f, g = (sample + np.array([0, apart]) for sample in normal_samples(1, shift=(-2, 0)))
    assert d_measure(f, g)["D12_pooled"].value == pytest.approx(expected, abs=0.02)


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 99), st.floats(-3, 3), st.floats(-8, 8), st.floats(-50, 50))
def test_d_is_symmetric_ordered_and_free_of_units(seed, shift, log_factor, offset):
    f, g = (sample[:800] for sample in normal_samples(seed, (shift, 0.5)))
    factors = np.array([10**log_factor, 1])
    found, other = d_measure(f, g), d_measure((g + offset) * factors, (f + offset) * factors)
    for name in ("D1", "D2", "D12"):
        assert 0 <= found[name].lower <= found[name].value <= found[name].upper <= 1
        assert found["D12"].value >= found[name].value
        assert other[name].value == pytest.approx(found[name].value, abs=2e-3)


def test_frames_mappings_and_arrays_are_the_same_draws():
    f, g = normal_samples(1, (1, 0))
    frame = pd.DataFrame({"mu2": f[:, 1], "mu1": f[:, 0], "tau1": 1})
    chains = {"mu1": g[:, 0].reshape(4, -1), "mu2": g[:, 1].reshape(4, -1)}
    assert d_measure(frame, chains) == d_measure(f, g)


def test_sorted_draws_get_an_interval_that_says_nothing():
    f, g = (np.sort(sample[:, 0]) for sample in normal_samples(1, (1, 0)))
    found = d_measure(f, g)["D1"]
    assert (found.value, found.lower, found.upper) == (pytest.approx(0.34, abs=0.03), 0, 1)


@pytest.mark.parametrize(
    ("draws", "message"),
    [
        (np.ones(100), "all the same"),
        (np.arange(10), "only 10"),
        ([*range(99), np.nan], "missing or infinite"),
        (["a"] * 100, "must be numbers"),
        (np.zeros((3, 100)), "a row per draw"),
        (np.arange(200).reshape(100, 2), "same outcomes"),
    ],
)
def test_unusable_draws_are_refused(draws, message):
    with pytest.raises(InputError, match=message):
        d_measure(draws, np.arange(100))


def test_bands_overlap_as_in_the_paper():
    assert cochrane_reference.bands(0.05) == ("negligible",)
    assert cochrane_reference.bands(0.15) == ("negligible", "moderate")
    assert cochrane_reference.bands(0.45) == ("substantial",)
    assert cochrane_reference.bands(0.55) == ("substantial", "severe")


def test_percentiles_follow_the_papers_tables():
    assert cochrane_reference.percentile("D1", 0.41) == 95
    assert cochrane_reference.percentile("D2", 0.42) == 97
    assert cochrane_reference.percentile("D1", 0.10) == 49  # the middle of the tied 47th to 51st
    assert cochrane_reference.percentile("D12_pooled", 0.9) == 100
    assert cochrane_reference.percentile("D12", 0.3) is None
    assert cochrane_reference.percentile_non_negligible("D1", 0.29) == 80
    assert cochrane_reference.percentile_non_negligible("D1", 0.09) is None


def test_every_quantile_is_the_papers(shared):
    lines = (shared / "paper.tex").read_text().split("label{Dtable1}")[0].splitlines()[-51:-1]
    cells = [cell.strip(" \\%") for line in lines for cell in line.split("\\\\")[0].split("&")]
    rows = np.array(cells, dtype=float).reshape(100, 4)
    expected = rows[np.argsort(rows[:, 0]), 1:].T
    np.testing.assert_allclose(list(cochrane_reference.QUANTILES.values()), expected)
