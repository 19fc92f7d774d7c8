"""How `solve` estimates its error at an anchor, without knowing the optimum."""

from collections.abc import Iterable

import numpy as np

from ...constraints.projection import projector
from ...constraints.sets import Constraint
from ...matrix import Array, Matrix, cholesky_factor, gather, gram, invert
from .anchor import Anchor, slopes
from .start import Start, Task, choose_rows

LONG_STEPS = (2, 4, 8, 16, 32, 64, 128)


def assess(
    task: Task, anchor: Anchor, start: Start, scores: Array
) -> tuple[float, Array]:
    """Estimate f(x) − f(x*) by a Newton step, and find M for steps with H = MᵀM."""
    if anchor.widths is not None:
        return assess_l1(task, anchor, anchor.widths, start, scores)
    f = anchor.objective
    gain = newton_gain(anchor, start.R, task.constraint)  # a fall in f²/2
    return f - np.sqrt(max(f * f - 2 * gain, 0)), start.R


def assess_l1(
    task: Task, anchor: Anchor, widths: Array, start: Start, scores: Array
) -> tuple[float, Array]:
    """Add the cost of rounding the corners to what a step can gain on Huber's loss."""
    sizes = np.abs(anchor.residual)
    inside = sizes < widths
    rounded_off = sizes[inside] @ (1 - sizes[inside] / widths[inside])
    spans = np.maximum(sizes, widths, out=sizes)
    rows, weights = choose_rows(len(anchor.x), task.rng, scores / spans, scores)
    sample, spans = gather(task.problem.A, rows), spans[rows]
    # Steps weight a row by 1/|r|, which overstates the curvature and so is safe. The
    # estimate counts little but the corners, so that a flat direction cannot hide.
    flat = 10 * min(task.tol, 0.01) / np.maximum(spans, anchor.objective / len(scores))
    true = curvature(sample, weights * np.where(inside[rows], 1 / spans, flat), start)
    safe = curvature(sample, weights / spans, start)
    # Curvature can fade with distance, so try longer steps too, on the sample.
    steps = newton_steps(anchor, true, task.constraint, LONG_STEPS)
    bends = above_tangent(
        anchor.residual[rows, None], sample @ steps.T, widths[rows, None]
    )
    long_gain = np.max(-steps @ anchor.gradient - weights @ bends)
    gain = max(newton_gain(anchor, true, task.constraint), long_gain)
    # Where the two curvatures are far apart, the way on is a long and winding valley,
    # which one straight step underrates.
    flatness = gain / (newton_gain(anchor, safe, task.constraint) or np.inf)
    return float(rounded_off + gain * np.clip(flatness / 10, 1, 4)), safe


def above_tangent(residual: Array, change: Array, widths: Array) -> Array:
    """Find how far Huber's loss at residual + change lies above its tangent."""
    before, after = slopes(residual, widths), slopes(residual + change, widths)
    return (after - before) * (residual + change - widths * (after + before) / 2)


def curvature(sample: Matrix, weights: Array, start: Start) -> Array:
    """Find a triangular M with MᵀM = Σ wᵢAᵢᵀAᵢ, working in the basis AR⁻¹."""
    F = invert(start.R)
    G, pins = gram(sample, weights, F), start.pins @ F
    return cholesky_factor(G + (np.trace(G) / len(G) or 1) * pins.T @ pins) @ start.R


def newton_steps(
    anchor: Anchor, M: Array, constraint: Constraint | None, lengths: Iterable[float]
) -> Array:
    """Find the steps −t H⁻¹g for each length t, each bent to stay feasible."""
    x, g = anchor.x, anchor.gradient
    F, project = invert(M), projector(constraint, M)
    return np.array([project(x - t * F @ (g @ F), x) - x for t in lengths])


def newton_gain(anchor: Anchor, M: Array, constraint: Constraint | None) -> float:
    """Find how far the model gᵀΔ + ½‖MΔ‖² can fall: ½gᵀH⁻¹g, if unconstrained."""
    (step,) = newton_steps(anchor, M, constraint, [1])
    return max(float(-anchor.gradient @ step - np.sum((M @ step) ** 2) / 2), 0.0)
