"""Which problems are sampled, as the docstrings of `solve` and `exact` state it."""

import numpy as np
import pytest
from scipy import sparse

from pwsgd_lite import exact, solve
from tests.hard_problems import plain

pytestmark = pytest.mark.filterwarnings("error")


def test_sampling_begins_at_the_documented_heights():
    for solver, rows, options in [(solve, 320, {"rng": 0}), (exact, 500, {})]:
        assert f"{rows}(d + 5) rows" in solver.__doc__
        A, b = plain(np.random.default_rng(0), rows * (2 + 5), 2)
        assert "pwSGD" in solver(A, b, 1, **options).message
        assert "pwSGD" not in solver(A[1:], b[1:], 1, **options).message


def diagonals(n, d, width):
    """A sparse matrix with `width` entries in each row, and a response."""
    rng = np.random.default_rng(0)
    rows, columns = np.arange(n).repeat(width), np.arange(n * width) % d
    A = sparse.csr_array((rng.standard_normal(n * width), (rows, columns)))
    return A, rng.standard_normal(n)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("n", "sampled"), [(29_000, False), (30_000, True)])
def test_a_sparse_matrix_is_sampled_if_its_gram_matrix_costs_more_than_cholesky(
    n, sampled, weighted
):
    A, b = diagonals(n, 71, 2)  # so 2²n products, against 71³ / 3
    fit = solve(A, b, weights=np.ones(n) if weighted else None, rng=0)
    assert ("too sparse" not in fit.message) == sampled


def test_a_wide_sparse_l1_problem_is_solved_only_as_well_as_was_asked():
    A, b = diagonals(12_500, 34, 1)
    fit = solve(A, b, 1, tol=1e-2)
    assert "too sparse" in fit.message and "exactly" not in fit.message
    assert 1e-8 < fit.error_estimate <= 1e-2


def test_the_defaults_are_least_squares_to_a_thousandth_in_silence(capsys):
    A, b = plain(np.random.default_rng(0), 3000, 2)
    fit = solve(A, b, rng=0)
    assert "within tol=0.001" in fit.message and capsys.readouterr() == ("", "")
    assert fit.objective == pytest.approx(np.linalg.norm(A @ fit.x - b))
