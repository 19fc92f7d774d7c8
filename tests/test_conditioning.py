import numpy as np
import pytest
from scipy import sparse

from pwsgd_lite import condition
from pwsgd_lite.conditioning import (
    basis,
    conditioning_numbers,
    is_sound,
    preconditioner_matrix,
)
from pwsgd_lite.sketches import METHODS, sketch
from tests.hard_problems import lone_rows
from tests.references import l1_optimum, regression


@pytest.mark.parametrize("method", [*METHODS, "qr"])
def test_the_basis_is_as_good_whatever_the_condition_of_A(method):
    rng = np.random.default_rng(0)
    Q, V = (np.linalg.qr(rng.standard_normal((n, 5)))[0] for n in (1000, 5))
    p = METHODS[method].p if method in METHODS else 2
    kappas = []
    for kappa in (1, 1e4, 1e9):
        A = Q * np.geomspace(1, kappa, 5) @ V
        kappas.append(np.linalg.cond(basis(A, condition(A, p, method=method, rng=1).R)))
    assert max(kappas) < (4 if p == 2 else 300)
    if method not in ("refinement", "lewis"):  # these two sample by random estimates
        np.testing.assert_allclose(kappas, kappas[0], rtol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_rows_that_a_sketch_can_merge_never_spoil_R(method):
    A, _ = lone_rows(np.random.default_rng(0), 3000, 24)
    p = METHODS[method].p
    for seed in range(8):
        R = condition(A, p, method=method, sketch_size=48, rng=seed).R
        # Merged rows give 1e14 or more; heavy tails alone can give 1e5.
        assert np.linalg.cond(basis(A, R)) < (20 if p == 2 else 1e8)


def test_a_bad_sketch_is_noticed_and_redrawn():
    A, _ = lone_rows(np.random.default_rng(0), 3000, 24)
    bad = 0
    for seed in range(10):
        raw = condition(A, sketch_size=60, redraw=False, rng=seed)
        if np.linalg.cond(raw.R) > 1e12:
            bad += 1
            assert condition(A, sketch_size=60, rng=seed).n_draws > 1
    assert bad >= 3


def test_R_is_the_factor_of_the_sketch():
    A, _ = regression()
    SA, R = sketch(A, "srht", rng=3), condition(A, method="srht", rng=3).R
    np.testing.assert_allclose(R, np.linalg.cholesky(SA.T @ SA).T, atol=1e-10)


def test_l2_numbers_come_from_the_singular_values():
    A, _ = regression()
    sigma = np.linalg.svd(A, compute_uv=False)
    alpha, beta = np.linalg.norm(sigma), 1 / sigma[-1]
    np.testing.assert_allclose(conditioning_numbers(A, 2), [alpha, beta, alpha * beta])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_l1_beta_comes_from_regressing_each_column_on_the_rest(form):
    A = regression(n=80)[0] * [1, 10, 100, 0.1]
    distances = [l1_optimum(np.delete(A, j, axis=1), A[:, j]) for j in range(4)]
    alpha, beta, _ = conditioning_numbers(form(A), 1)
    np.testing.assert_allclose([alpha, beta], [np.abs(A).sum(), 1 / min(distances)])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("units", [1e-12, 1e12, [1e-6, 1, 1e9, 1e3]])
def test_l1_beta_is_right_in_any_units(form, units):
    A = regression(n=80)[0]
    distances = [l1_optimum(np.delete(A, j, axis=1), A[:, j]) for j in range(4)]
    beta = conditioning_numbers(form(A * units), 1).beta
    np.testing.assert_allclose(beta, 1 / np.multiply(distances, units).min(), rtol=1e-6)


def test_a_singular_basis_has_infinite_beta():
    assert conditioning_numbers(np.ones((5, 2)), 1).kappa_bar == np.inf


def test_the_three_preconditioners():
    R = condition(regression()[0], rng=0).R
    np.testing.assert_allclose(R @ preconditioner_matrix(R), np.eye(4), atol=1e-12)
    RD = R @ preconditioner_matrix(R, "diag")
    np.testing.assert_allclose(np.linalg.norm(RD, axis=0), 1)
    np.testing.assert_array_equal(preconditioner_matrix(R, "none"), np.eye(4))


def test_an_l1_sketch_is_refused_for_l2():
    with pytest.raises(ValueError, match="'countsketch'.*got 'lewis'"):
        condition(regression()[0], 2, method="lewis")


def test_a_good_sketch_is_seldom_redrawn():
    A, options = regression(n=60, d=3)[0], {"method": "gaussian", "sketch_size": 12}
    assert sum(condition(A, rng=s, **options).n_draws > 1 for s in range(100)) <= 2


def test_a_direction_that_is_only_nearly_lost_is_noticed():
    rng = np.random.default_rng(0)
    A = np.eye(2000, 12) + 0.02 * rng.standard_normal((2000, 12)) / np.sqrt(2000)
    for seed in range(10):
        R = condition(A, sketch_size=60, rng=seed).R
        assert np.linalg.cond(basis(A, R)) < 10  # two merged rows would give 70


@pytest.mark.parametrize(
    "option",
    [
        {"method": "gaussian"},
        {"method": "lewis", "p": 1},
        {"sketch_size": 150},
        {"rng": 1},
    ],
)
def test_each_option_chooses_the_sketch_that_is_factorised(option):
    A, options = regression()[0], {"method": "countsketch", "rng": 0} | option
    found = condition(A, **options)
    options.pop("p", None)
    SA = sketch(A, **options)
    np.testing.assert_allclose(found.R.T @ found.R, SA.T @ SA)
    assert (found.method, found.sketch_size) == (options["method"], len(SA))
    assert not np.allclose(found.R, condition(A, rng=0).R)


@pytest.mark.parametrize(
    "options",
    [{"method": "qr", "sketch_size": 9}, {"sketch_size": 300}, {"sketch_size": 10**12}],
)
def test_A_itself_is_factorised_on_request_or_if_the_sketch_is_no_shorter(options):
    A = regression(n=300)[0]
    found = condition(A, rng=0, **options)
    assert (found.method, found.sketch_size, found.n_draws) == ("qr", 300, 0)
    np.testing.assert_allclose(found.R.T @ found.R, A.T @ A)


def test_each_new_sketch_is_twice_as_tall():
    A = np.eye(20_000, 24)  # which 24 buckets almost never keep apart
    found = condition(A, sketch_size=24, rng=0)
    assert found.n_draws > 1 and found.sketch_size == 24 * 2 ** (found.n_draws - 1)
    assert condition(A, sketch_size=24, redraw=False, rng=0).n_draws == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("p", "s"), [(1, 300), (2, 30)])
def test_an_l1_or_a_square_sketch_may_shrink_by_d_log_d_but_not_without_limit(p, s):
    rng, d = np.random.default_rng(0), 30
    A = rng.standard_normal((s, d))
    for shrink, sound in [(d * np.log(d), True), (d**3, False)]:
        SA = A / shrink
        assert is_sound(A, SA, np.linalg.qr(SA, mode="r"), p, rng) == sound


def test_the_limit_on_memory_is_for_the_sketch_and_not_for_A(monkeypatch):
    monkeypatch.setattr("pwsgd_lite.sketches.MAX_SKETCH_ENTRIES", 100)
    A = regression(n=300, d=4)[0]
    assert condition(A, method="qr").sketch_size == 300
    with pytest.raises(ValueError, match="sketch of 50 by 4 is over the limit"):
        condition(A, sketch_size=50)
