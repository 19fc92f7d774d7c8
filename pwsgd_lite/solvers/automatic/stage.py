"""One stage of `solve`: pwSGD, with each sampled gradient measured from an anchor."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...matrix import Array, Indices, Matrix, gather_batches, invert
from ...problem import Problem
from ..descent import decaying, descend, preconditioned_update
from ..sampling import Gradient, independent
from .anchor import Anchor, slopes
from .start import Task

# In units of a Newton step. The weights 1/|r| overstate the ℓ1 curvature some fourfold.
STEP_SIZE = {1: 2.5, 2: 0.6}
# N samples divide the error by about N / (SAMPLES_PER_COLUMN · d), or better.
SAMPLES_PER_COLUMN = {1: 24, 2: 6}


def run_stage(
    task: Task,
    anchor: Anchor,
    M: Array,
    scores: Array,
    shortfall: float,
    min_steps: int,
    damping: float,
) -> tuple[Array, int]:
    """Aim to divide the error by `shortfall`; return a mean iterate and the steps."""
    (n, d), p = task.problem.A.shape, int(task.problem.p)
    batch_size = max(8 * d, 256)
    n_samples = min(SAMPLES_PER_COLUMN[p] * d * shortfall, n / 4)
    n_iter = max(int(n_samples / batch_size), min_steps)
    chances = sampling_probabilities(anchor, scores, shortfall)
    rows = next(independent(chances, n_iter * batch_size, task.rng))
    gradients = anchored_gradients(task.problem, anchor, rows, batch_size, chances)
    step_size = decaying(damping * STEP_SIZE[p], delay=n_iter / 2, power=1)
    update = preconditioned_update(invert(M), task.constraint)
    iterates = list(descend(anchor.x, gradients, step_size, update))
    return np.mean(iterates[n_iter // 4 :], axis=0), n_iter


def anchored_gradients(
    problem: Problem, anchor: Anchor, drawn: Indices, m: int, probabilities: Array
) -> Iterator[Gradient]:
    """Sample only the change in gradient since the anchor, which is small near it."""

    def gradient(A: Matrix, rows: Indices, x: Array) -> Array:
        widths = None if anchor.widths is None else anchor.widths[rows]
        now = slopes(A @ x - problem.b[rows], widths)
        change = now - slopes(anchor.residual[rows], widths)
        return anchor.gradient + (change / probabilities[rows]) @ A / m

    batches = zip(
        gather_batches(problem.A, drawn, m), drawn.reshape(-1, m), strict=True
    )
    return (partial(gradient, A, rows) for A, rows in batches)


def sampling_probabilities(anchor: Anchor, scores: Array, shortfall: float) -> Array:
    """Sample by leverage; for p = 1, favour the rows whose sign is likely to change."""
    if anchor.widths is None:
        return scores / scores.sum()
    # Residuals will move by about √shortfall widths, and widths go as √λᵢ.
    focus = 1 / (1 + (anchor.residual / anchor.widths) ** 2 / (1 + 2 * shortfall))
    focus += (focus @ anchor.widths) / (4 * anchor.widths.sum())  # a fifth, unfocused
    focus *= anchor.widths
    return focus / focus.sum()
