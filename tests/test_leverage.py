import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from pwsgd_lite import condition
from pwsgd_lite.leverage import (
    achieved_gamma,
    estimate_scores,
    leverage_scores,
    perturb_scores,
)
from tests.references import regression

quick = settings(max_examples=25, deadline=None, derandomize=True)


@quick
@given(st.integers(0), st.integers(1, 8))
def test_l2_scores_are_the_hat_diagonal_and_sum_to_d(seed, d):
    A, _ = regression(seed, n=40, d=d)
    scores = leverage_scores(A, condition(A, method="qr").R)
    np.testing.assert_allclose(scores, np.diag(A @ np.linalg.pinv(A)), rtol=1e-8)
    assert scores.sum() == pytest.approx(d)


@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("p", [1, 2])
def test_estimates_approach_the_row_norms(p, form):
    A, _ = regression()
    R = condition(A, rng=0).R
    scores = (np.abs(A @ np.linalg.inv(R)) ** p).sum(axis=1)
    np.testing.assert_allclose(leverage_scores(form(A), R, p), scores)
    few, many = (
        estimate_scores(form(A), R, p, n_projections=k, rng=1) for k in (9, 3001)
    )
    assert achieved_gamma(many, scores) < 0.12 < achieved_gamma(few, scores)


@quick
@given(st.floats(0, 0.99), st.integers(0))
def test_perturbed_scores_use_nearly_all_of_gamma_and_no_more(gamma, seed):
    scores = np.arange(2000.0)
    achieved = achieved_gamma(perturb_scores(scores, gamma, rng=seed), scores)
    assert 0.98 * gamma - 1e-12 <= achieved <= gamma + 1e-12


def test_by_default_the_estimates_vary_as_2_ln_n_projections_do():
    """Orthogonal rows get independent estimates, each with variance 2/k."""
    rng, identity = np.random.default_rng(0), np.eye(100)
    scores = [estimate_scores(identity, identity, rng=rng) for _ in range(50)]
    assert 2 / np.var(scores) == pytest.approx(2 * np.log(100) + 1.5, abs=1.5)


def test_rescaling_finds_the_best_common_factor():
    estimates, scores = np.random.default_rng(0).uniform(1, 2, (2, 9))
    least = min(achieved_gamma(c * estimates, scores) for c in np.linspace(0.5, 2, 301))
    best = achieved_gamma(7 * estimates, scores, rescale=True)
    assert least - 0.005 < best <= least


@pytest.mark.parametrize("rescale", [False, True])
def test_no_gamma_excuses_a_positive_estimate_of_a_zero_score(rescale):
    assert achieved_gamma([1.0, 1e-9], [1.0, 0.0], rescale=rescale) == np.inf
    assert achieved_gamma([1.0, 0.0], [1.0, 0.0], rescale=rescale) == 0


@pytest.mark.parametrize("gamma", [-0.1, 1, 1.5, np.nan, "0.5"])
def test_gamma_must_keep_the_scores_positive(gamma):
    with pytest.raises(ValueError, match="gamma must be at least 0 and below 1"):
        perturb_scores([1.0, 2.0], gamma)
