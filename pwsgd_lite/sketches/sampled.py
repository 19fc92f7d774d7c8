"""Sketches that look at A, and keep a few of its own rows, rescaled."""

import numpy as np
from numpy.random import Generator

from ..matrix import (
    Array,
    Matrix,
    dense,
    gather,
    invert,
    row_norms,
    scale_rows,
    triangular_factor,
)
from ..problem import check_matrix
from ..rank import find_dependence, pinned
from .l2 import sparse_embedding

N_PROJECTIONS = 16


def refinement(A: Matrix, s: int, rng: Generator) -> Array:
    """Sample by ℓ2 scores found by refinement, in O(log(n/d)) passes over A.

    Scores measured against a sample of the rows, left underweighted, overestimate
    the true ones. Each round samples by the current overestimates, and cuts their
    sum by a constant factor.
    """
    n, d = A.shape
    bounds = np.ones(n)
    for _ in range(int(np.log2(1 + n / d)) + 2):
        rate = min(6 * d / bounds.sum(), 1.0)
        sample = np.sqrt(rate) * sample_rows(A, bounds, 20 * d, 2, rng)
        bounds = np.minimum(bounds, 1.5 * _scores_against(A, sample, rng))
        if rate == 1 or not bounds.any():
            break
    return sample_rows(A, bounds, s, 2, rng)


def lewis(A: Matrix, s: int, rng: Generator) -> Array:
    """Sample by estimated ℓ1 Lewis weights, in O(log log n) rounds of sketching."""
    n, d = A.shape
    weights = np.ones(n)
    for _ in range(int(np.log2(np.log2(n + 2))) + 2):
        sketched = sparse_embedding(_unweight(A, weights), 10 * d, rng)
        weights = np.sqrt(_scores_against(A, sketched, rng))
    return sample_rows(A, weights, s, 1, rng)


def lewis_weights(A: Matrix) -> Array:
    """Compute the ℓ1 Lewis weights of A, to about nine digits.

    They are the fixed point of wᵢ ← (Aᵢ (AᵀW⁻¹A)⁻¹ Aᵢᵀ)^½, with W = diag(w). Each
    round halves the error in log w and costs O(nd²). The ``"lewis"`` sketch runs a
    few rounds of the same map, sketched.

    Parameters
    ----------
    A : (n, d) array_like or sparse array

    Returns
    -------
    (n,) ndarray
        Weights between 0 and 1 that sum to the rank of A.

    Examples
    --------
    >>> from pwsgd_lite.sketches import lewis_weights
    >>> lewis_weights([[1.0], [3.0], [-4.0]]).round(6)
    array([0.125, 0.375, 0.5  ])
    """
    A = check_matrix(A)
    weights = np.ones(A.shape[0])
    for _ in range(36):
        F = _inverse_factor(_unweight(A, weights), faint=False)
        weights = np.sqrt(row_norms(A, F, 2))
    return weights


def sample_rows(A: Matrix, scores: Array, s: int, p: int, rng: Generator) -> Array:
    """Draw s rows in proportion to `scores`, scaled so that E‖SAx‖ₚᵖ = ‖Ax‖ₚᵖ."""
    if not scores.any():
        return np.zeros((s, A.shape[1]))
    probabilities = scores / scores.sum()
    rows = rng.choice(len(scores), size=s, p=probabilities)
    return dense(scale_rows(gather(A, rows), (s * probabilities[rows]) ** (-1 / p)))


def _scores_against(A: Matrix, B: Array, rng: Generator) -> Array:
    """Estimate Aᵢ (BᵀB)⁻¹ Aᵢᵀ, which is huge for a row outside the span of B."""
    G = rng.standard_normal((A.shape[1], N_PROJECTIONS)) / np.sqrt(N_PROJECTIONS)
    return row_norms(A, _inverse_factor(B, faint=True) @ G, 2)


def _inverse_factor(B: Matrix, faint: bool) -> Array:
    R = triangular_factor(B)
    return invert(pinned(R, find_dependence(R), faint))


def _unweight(A: Matrix, weights: Array) -> Matrix:
    """Compute W^(-½) A; a row of weight zero is a row of zeros, and stays one."""
    return scale_rows(A, np.where(weights > 0, weights, 1.0) ** -0.5)
