"""Products and factors of a tall matrix, against dense NumPy."""

import tracemalloc

import dask.array as da
import numpy as np
import pytest
from scipy import sparse

from pwsgd_lite.checks import check_matrix
from pwsgd_lite.factorisation import factorise
from pwsgd_lite.matrix import (
    Blockwise,
    ScaledRows,
    cholesky_factor,
    gram,
    join,
    map_blocks,
    row_norms,
    scaled_condition,
    triangular_factor,
)

rng = np.random.default_rng(0)
A, F = rng.standard_normal((50, 4)), rng.standard_normal((4, 4))
factors, weights = rng.uniform(0.5, 2, (2, 50))
FORMS = [
    np.asarray,
    sparse.csr_array,
    lambda A: Blockwise(A.astype(np.longdouble)),
    lambda A: Blockwise(da.from_array(A, chunks=(20, 3))),
]


def test_a_pass_sees_every_row_in_small_blocks_and_copies_none():
    tall = np.zeros((400_000, 10))
    blocks = list(map_blocks(lambda block: block, tall))
    assert sum(map(len, blocks)) == len(tall)
    assert all(1e6 < block.nbytes < 8e6 for block in blocks[:-1]) and len(blocks) > 1
    assert all(np.may_share_memory(block, tall) for block in blocks)


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_products_match_numpy(form, scaled):
    stored = ScaledRows(form(A / factors[:, None]), factors) if scaled else form(A)
    U, R = A @ F, triangular_factor(stored)
    np.testing.assert_allclose(stored @ F, U)
    np.testing.assert_allclose(stored[np.array([7, 2, 7])] @ F, U[[7, 2, 7]])
    np.testing.assert_allclose(weights @ stored, weights @ A)
    np.testing.assert_allclose(row_norms(stored, F, 3), (abs(U) ** 3).sum(axis=1))
    np.testing.assert_allclose(gram(stored, np.sqrt(weights), F), weights * U.T @ U)
    np.testing.assert_allclose(R, np.linalg.cholesky(A.T @ A).T)


@pytest.mark.parametrize("deficit", [0, 1e-13, 1e-10, 1e-7])
def test_a_gram_matrix_spoilt_by_rounding_is_moved_little_more_than_it_must(deficit):
    G = 1e6 * np.array([[1, 1 + deficit], [1 + deficit, 1]])
    C = cholesky_factor(G)
    np.testing.assert_allclose(C.T @ C, G, rtol=20 * deficit + 1e-13)


def test_the_scaled_condition_ignores_the_units_of_the_columns():
    R, units = np.array([[1, 1], [0, 1e-5]]), np.array([1e-9, 1e9])
    exact = np.linalg.norm(np.linalg.inv(R), 1)
    assert scaled_condition(R * units, units) == pytest.approx(exact)


@pytest.mark.parametrize("kappa", [1, 1e5, 1e9])
def test_a_weighted_factor_is_accurate_in_every_direction(kappa):
    B = A * np.geomspace(1, 1 / kappa, 4) @ F
    M = factorise(B).weighted(B, weights)
    U = np.sqrt(weights)[:, None] * np.linalg.solve(M.T, B.T).T
    np.testing.assert_allclose(U.T @ U, np.eye(4), atol=1e-5)


def test_a_sparse_matrix_of_lower_rank_gets_the_ridge_that_it_reports():
    B = sparse.csr_array(np.c_[A, 50 * A[:, 0]])
    found = factorise(B)
    M = found.weighted(B, np.ones(50))
    np.testing.assert_allclose(found.R.T @ found.R, M.T @ M)


def test_joining_keeps_the_storage_of_the_first_part():
    assert sparse.issparse(join([sparse.csr_array(A), A], axis=1))
    assert isinstance(join([A, A], axis=1), np.ndarray)


def peak_bytes(function, *arguments):
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("dtype", "offset"), [("f4", 0), (">f8", 0), ("f8", 1)])
def test_what_blas_cannot_take_is_converted_a_block_at_a_time(dtype, offset):
    """An offset, as after a file's header, leaves the numbers unaligned."""
    n, d = 100_000, 40
    tall = np.ndarray((n, d), dtype, bytes(8 * n * d + offset), offset)
    stored = check_matrix(tall, lazy=True)
    assert peak_bytes(lambda: (stored @ np.ones(d)) @ stored) < tall.nbytes / 2
