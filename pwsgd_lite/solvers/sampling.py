"""How rows are drawn, and the gradient that a batch of them gives."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..matrix import Array, Indices, Matrix, gather_batches
from ..problem import Problem, slope

Gradient = Callable[[Array], Array]


class Batch(NamedTuple):
    """Some sampled rows of A and b, with the probabilities of drawing them."""

    A: Matrix
    b: Array
    probabilities: Array


def sampled_gradient(batch: Batch, p: float, x: Array) -> Array:
    """Estimate the gradient of ‖Ax − b‖ₚᵖ, without bias, by the mean of c Aᵢᵀ."""
    c = slope(batch.A @ x - batch.b, p) / batch.probabilities
    return (c @ batch.A) / len(c)


def independent(probabilities: Array, size: int, rng: Generator) -> Iterator[Indices]:
    """Draw rows with replacement, `size` at a time, by inverting the distribution."""
    n, cumulative = len(probabilities), np.cumsum(probabilities)
    uniform = np.ptp(probabilities) == 0
    while True:
        u = rng.random(size)
        if uniform:
            yield (n * u).astype(np.intp)
        else:
            order, rows = np.argsort(u), np.empty(size, dtype=np.intp)
            # Searching in sorted order reads memory in order, which is much quicker.
            rows[order] = cumulative.searchsorted(cumulative[-1] * u[order], "right")
            yield rows


def epochs(probabilities: Array, size: int, rng: Generator) -> Iterator[Indices]:
    """Draw rows in epochs of ⌈n/10⌉, without replacement within an epoch.

    This is the scheme of the paper's experiments. It biases the gradient, since no
    row can come up twice in an epoch, however large its probability.
    """
    support = np.flatnonzero(probabilities)
    length = -(-len(probabilities) // 10)
    waiting = np.empty(0, dtype=np.intp)
    while True:
        while len(waiting) < size:
            # A race of exponential clocks finishes in the order of successive draws.
            clocks = rng.standard_exponential(len(support)) / probabilities[support]
            waiting = np.append(waiting, support[np.argsort(clocks)[:length]])
        yield waiting[:size]
        waiting = waiting[size:]


SCHEMES = {"independent": independent, "epochs": epochs}


def sampled_gradients(
    problem: Problem, probabilities: Array, m: int, scheme: str, rng: Generator
) -> Iterator[Gradient]:
    """Yield a gradient estimate for each batch of m rows."""
    for drawn in SCHEMES[scheme](probabilities, m * max(4096 // m, 1), rng):
        batches = gather_batches(problem.A, drawn, m)
        b = problem.b[drawn].reshape(-1, m)
        chances = probabilities[drawn].reshape(-1, m)
        for batch in map(Batch, batches, b, chances):
            yield partial(sampled_gradient, batch, problem.p)
