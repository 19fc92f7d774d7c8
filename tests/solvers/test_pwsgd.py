import dataclasses
from itertools import islice

import numpy as np
import pytest
from scipy import stats

from pwsgd_lite import Box, L1Ball, L2Ball, condition, exact, pwsgd
from pwsgd_lite.conditioning import basis, preconditioner_matrix
from pwsgd_lite.datasets import sparse_regression
from pwsgd_lite.leverage import leverage_scores
from pwsgd_lite.problem import check_problem
from pwsgd_lite.solvers import decaying, grid_search, kaczmarz, sgd_trials
from pwsgd_lite.solvers.sampling import (
    epochs,
    independent,
    sampled_batches,
    sampled_gradient,
)
from tests.references import least_squares, regression, relative_error

A, b = regression()
R = condition(A, rng=0).R
KINDS = ["full", "diag", "none"]


def drawn(probabilities, size, seed):
    return next(independent(probabilities, size, np.random.default_rng(seed)))


@pytest.mark.parametrize("p", [1, 2])
def test_sampled_gradients_are_unbiased(p):
    x, probabilities = np.ones(4), np.linspace(1, 5, 300) / 900
    rng = np.random.default_rng(0)
    draws = sampled_batches(
        check_problem(A, b, p), probabilities, 10, "independent", rng
    )
    gradients = np.array(
        [sampled_gradient(batch, p, x) for batch in islice(draws, 5000)]
    )
    r = A @ x - b
    expected = A.T @ (np.sign(r) if p == 1 else 2 * r)
    assert (np.abs(gradients.mean(axis=0) - expected) < 4 * stats.sem(gradients)).all()


def test_rows_are_drawn_with_their_probabilities():
    probabilities = np.array([0.5, 0.0, 0.3, 0.2, 0.0])
    shares = np.bincount(drawn(probabilities, 100_000, 0), minlength=5) / 100_000
    np.testing.assert_allclose(shares, probabilities, rtol=0.03)


def test_a_row_that_has_all_the_probability_is_always_drawn():
    assert (drawn(np.array([0.0, 1.0, 0.0]), 100, 0) == 1).all()


def test_an_epoch_is_a_tenth_of_the_rows_with_no_repeat():
    probabilities = np.r_[0.5, np.full(99, 0.5 / 99)]
    rows = next(epochs(probabilities, 5000, np.random.default_rng(0))).reshape(-1, 10)
    assert all(len(set(epoch)) == 10 for epoch in rows)
    assert np.mean(rows[:, 0] == 0) == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("constraint", [None, L1Ball(0.5), L2Ball(0.5), Box(0, 0.3)])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("p", [1, 2])
def test_x_iterates_are_those_of_plain_projected_sgd_in_y(p, kind, constraint):
    F, scores = preconditioner_matrix(R, kind), leverage_scores(A, R, p)
    probabilities, U = scores / scores.sum(), A @ F
    eta, y, ys = 0.2 / np.sum(U**2), np.zeros(4), [np.zeros(4)]
    for i in drawn(probabilities, 40, 7):
        r = U[i] @ y - b[i]
        y = y - eta * (np.sign(r) if p == 1 else 2 * r) / probabilities[i] * U[i]
        y = np.linalg.solve(F, least_squares(np.linalg.inv(F), y, constraint))
        ys.append(y)
    options = {"R": R, "preconditioner": kind, "constraint": constraint, "rng": 7}
    fit = pwsgd(A, b, p, step_size=eta, n_iter=40, **options)
    expected = F @ (np.mean(ys, axis=0) if p == 1 else y)
    np.testing.assert_allclose(fit.x, expected, atol=1e-8)


def test_at_the_right_step_it_is_kaczmarz_on_U_iterate_for_iterate():
    U, options = basis(A, R), {"n_iter": 60, "record_at": range(60), "rng": 5}
    fit = pwsgd(A, b, R=R, step_size=1 / (2 * np.sum(U**2)), **options)
    ys = kaczmarz(U, b, **options).history.x
    np.testing.assert_allclose(fit.history.x @ R.T, ys, atol=1e-9)
    rows = drawn(np.sum(U**2, axis=1), 60, 5)
    np.testing.assert_allclose(np.sum(U[rows] * ys[1:], axis=1), b[rows], atol=1e-9)


@pytest.mark.parametrize("constraint", [None, L1Ball(0.5), L2Ball(0.5), Box(0, np.inf)])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("p", [1, 2])
def test_it_approaches_the_constrained_optimum(p, kind, constraint):
    scale = np.linalg.norm(A @ preconditioner_matrix(R, kind), 2) ** -2
    step_size = decaying(0.4 * scale, delay=60, power=1)
    options = {"preconditioner": kind, "constraint": constraint, "batch_size": 100}
    fit = pwsgd(
        A, b, p, step_size=step_size, n_iter=400, average_from=100, rng=0, **options
    )
    optimum = exact(A, b, p, constraint=constraint).objective
    assert -1e-9 < relative_error(fit, optimum) < 5e-3


@pytest.mark.parametrize(
    "options",
    [
        {"gamma": 0.8},
        {"scores": "estimated"},
        {"sampling": "epochs"},
        {"method": "srht"},
    ],
)
def test_a_consistent_system_is_solved_with_any_scores(options):
    fit = pwsgd(A, A @ np.ones(4), step_size=0.02, n_iter=1500, rng=0, **options)
    np.testing.assert_allclose(fit.x, 1, atol=1e-8)


def test_the_sparse_problem_reaches_its_statistical_error():
    A, b, x_true = sparse_regression(rng=0)
    options = {"constraint": L1Ball(np.abs(x_true).sum()), "batch_size": 200, "rng": 0}
    step_size = decaying(0.2, delay=10, power=1)
    fit = pwsgd(A, b, step_size=step_size, n_iter=400, **options)
    assert np.sum((fit.x - x_true) ** 2) < 0.025


@pytest.mark.parametrize("step_size", [1e3, 1e12, 1e300])
@pytest.mark.parametrize("p", [1, 2])
def test_a_blow_up_is_reported_without_a_traceback(p, step_size):
    fit = pwsgd(A, b, p, step_size=1e3 * step_size, n_iter=5000, rng=0)
    assert not fit.converged and "step size" in fit.message
    assert np.isfinite(fit.x).all()
    assert fit.n_iter < 10 or (p, step_size) == (1, 1e3)  # bounded, but far off


def test_the_result_is_frozen_and_its_history_is_true():
    fit = pwsgd(A, b, 1, step_size=0.1, n_iter=100, record_at=[10, 50, 999], rng=0)
    history = fit.history
    assert list(history.iteration) == [0, 10, 50, 100]
    np.testing.assert_allclose(
        history.objective, np.abs(history.x @ A.T - b).sum(axis=1)
    )
    assert fit.objective == history.objective[-1]
    assert list(fit.times) == ["conditioning", "scores", "iterations", "history"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.x = 0


@pytest.mark.parametrize("p", [1, 2])
def test_one_of_many_trials_is_a_run_of_pwsgd(p):
    options = {"step_size": decaying(0.05), "n_iter": 50, "batch_size": 3, "rng": 2}
    parts = {"probabilities": leverage_scores(A, R, p), "F": preconditioner_matrix(R)}
    trials = sgd_trials(A, b, p, n_trials=1, **parts, **options)
    history = pwsgd(A, b, p, R=R, **options).history
    np.testing.assert_allclose(trials.x[:, 0], history.x, atol=1e-10)
    np.testing.assert_allclose(trials.objective[:, 0], history.objective)


def test_grid_search_passes_over_steps_too_short_and_too_long():
    search = grid_search(
        lambda eta: pwsgd(A, b, step_size=eta, n_iter=300, rng=0), [1e-6, 1e-2, 1e2]
    )
    assert search.step_size == 1e-2 and search.objectives[2] == np.inf


def test_a_blow_up_ends_the_run_at_once_and_keeps_the_last_finite_record():
    def run(bad_step, size):
        def step_size(t):
            return size if t + 1 == bad_step else 1e-3

        return pwsgd(A, b, step_size=step_size, n_iter=99, record_at=[10], rng=0)

    assert run(2, 1e20).n_iter == 2 and 41 <= run(41, 1e20).n_iter < 50
    overflowed = run(41, 1e308)
    assert not overflowed.converged and overflowed.history.iteration[1] == 10
    np.testing.assert_array_equal(overflowed.x, overflowed.history.x[1])


def test_an_overwhelming_row_comes_up_once_in_each_epoch():
    probabilities = np.r_[1, np.full(224, 1e-12)]
    rows = next(epochs(probabilities, 100, np.random.default_rng(0)))
    assert list(np.flatnonzero(rows == 0)) == [0, 23, 46, 69, 92]
