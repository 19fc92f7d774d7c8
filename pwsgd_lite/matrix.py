"""The few operations through which the package reaches a tall matrix.

Each works on a block of rows at a time. So none copies the matrix, and each serves
a dense array, a sparse array, a memory map and a Dask array alike.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Any  # dense, sparse or Dask: they share no base class
Seed: TypeAlias = int | np.random.Generator | None

BLOCK_ENTRIES = 2**19  # 4 MB, which stays in cache between two products


def is_dask(A: object) -> bool:
    """Tell whether A is a Dask array, without importing Dask."""
    return hasattr(A, "__dask_graph__") and hasattr(A, "chunks")


def dense(block: Matrix) -> Array:
    """Return a small matrix as a dense array."""
    return block.toarray() if sparse.issparse(block) else block


def block_height(A: Matrix, entries: int = BLOCK_ENTRIES, at_least: int = 1) -> int:
    """Count the rows in a block. Slicing a sparse matrix is slow, so take more."""
    return max(entries // A.shape[1], at_least, 2048 if sparse.issparse(A) else 1)


def map_blocks(
    function: Callable[..., Any], A: Matrix, *vectors: NDArray[Any], height: int = 0
) -> Iterator[Any]:
    """Make one pass: yield ``function(A[rows], v[rows], ...)`` block by block."""
    height = height or block_height(A)
    if is_dask(A):
        yield from _map_chunks(function, A, vectors, height)
        return
    for start in range(0, A.shape[0], height):
        rows = slice(start, start + height)
        block = A[rows].astype(np.float64, copy=False)
        yield function(block, *(vector[rows] for vector in vectors))


def _map_chunks(
    function: Callable[..., Any],
    A: Matrix,
    vectors: tuple[NDArray[Any], ...],
    height: int,
) -> Iterator[Any]:
    """Run a pass where the chunks of a Dask array live, as one graph."""
    import dask

    def on_chunk(chunk: Matrix, *parts: NDArray[Any]) -> list[Any]:
        return list(map_blocks(function, chunk, *parts, height=height))

    A = A.rechunk({1: -1})
    edges = np.cumsum(A.chunks[0])[:-1]
    pieces = [np.split(vector, edges) for vector in vectors]
    task = dask.delayed(on_chunk, pure=False)
    tasks = [task(*args) for args in zip(A.to_delayed()[:, 0], *pieces, strict=True)]
    for results in dask.compute(*tasks):
        yield from results


def gather(A: Matrix, rows: Indices) -> Matrix:
    """Fetch the given rows in one request; sparse rows stay sparse."""
    if is_dask(A):
        wanted, order = np.unique(rows, return_inverse=True)
        return np.asarray(A[wanted].compute(), dtype=np.float64)[order]
    return A[rows].astype(np.float64, copy=False)


def gather_batches(A: Matrix, rows: Indices, m: int) -> Iterator[Matrix]:
    """Yield the given rows m at a time, fetching many batches in each request."""
    entries = 32 * BLOCK_ENTRIES if is_dask(A) else BLOCK_ENTRIES // 4
    bulk = m * max(entries // (m * A.shape[1]), 1)
    for start in range(0, len(rows), bulk):
        fetched = gather(A, rows[start : start + bulk])
        yield from (fetched[k : k + m] for k in range(0, fetched.shape[0], m))


def multiply(A: Matrix, X: Array) -> Array:
    """Compute A X."""
    return np.concatenate(list(map_blocks(lambda block: block @ X, A)))


def combine_rows(A: Matrix, weights: Array) -> Array:
    """Compute Aᵀ weights."""
    return sum(map_blocks(lambda block, part: part @ block, A, weights))


def scale_rows(A: Matrix, factors: Array) -> Matrix:
    """Compute diag(factors) A."""
    if sparse.issparse(A):
        return sparse.csr_array(A.multiply(factors[:, None]))
    return factors[:, None] * A


def join(parts: list[Matrix], axis: int) -> Matrix:
    """Stack matrices along an axis; the result is sparse if the first is."""
    if not sparse.issparse(parts[0]):
        return np.concatenate(parts, axis=axis)
    stack = sparse.hstack if axis == 1 else sparse.vstack
    return stack([sparse.csr_array(part) for part in parts], format="csr")


def row_norms(A: Matrix, F: Array | None, p: float) -> Array:
    """Compute the p-th power of the p-norm of each row of A F (of A, if F is None)."""

    def norms(block: Matrix) -> Array:
        U = block if F is None else block @ F
        if p == 2 and not sparse.issparse(U):
            return np.einsum("ij,ij->i", U, U)
        return (abs(U) ** p).sum(axis=1)

    return np.concatenate(list(map_blocks(norms, A)))


def gram(A: Matrix, weights: Array, F: Array | None = None) -> Array:
    """Compute the Gram matrix Uᵀ diag(weights) U of U = AF (of A, if F is None)."""

    def block_gram(block: Matrix, roots: Array) -> Array:
        scaled = scale_rows(block, roots)
        if F is None:
            return dense(scaled.T @ scaled)
        U = scaled @ F
        return F.T @ (scaled.T @ U) if sparse.issparse(block) else U.T @ U

    height = block_height(A, BLOCK_ENTRIES // 4, at_least=4 * A.shape[1])
    return sum(map_blocks(block_gram, A, np.sqrt(weights), height=height))


def invert(R: Array) -> Array:
    """Invert R; on an upper triangular R, elimination is just back substitution."""
    # Not SciPy's triangular solver: it wakes a second pool of BLAS threads, which
    # then competes with NumPy's and slows the next pass over A.
    return np.linalg.inv(R)


def cholesky_factor(G: Array) -> Array:
    """Find a triangular C with CᵀC = G, for a G that rounding may leave singular."""
    return np.linalg.cholesky((G + G.T) / 2 + 1e-14 * np.trace(G) * np.eye(len(G))).T


def triangular_factor(A: Matrix, *columns: Array) -> Array:
    """Compute the square factor R of [A columns] = QR, without forming Q."""

    def factor(block: Matrix, *parts: Array) -> Array:
        return qr_without_q(np.column_stack([dense(block), *parts]))

    d = A.shape[1] + len(columns)
    R = np.zeros((d, d))
    height = block_height(A, BLOCK_ENTRIES // 4, at_least=8 * d)
    for block_R in map_blocks(factor, A, *columns, height=height):
        R = qr_without_q(np.vstack([block_R, R]))
    return R * np.where(np.diag(R) < 0, -1.0, 1.0)[:, None]


def qr_without_q(X: Array) -> Array:
    """Compute R of X = QR for a small dense X, by Householder reflections."""
    return np.asarray(np.linalg.qr(X, mode="r"))
