"""The set-up of `solve`: rough scores, then R and a start from sampled rows."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...checks import check_finite
from ...constraints.sets import Constraint
from ...leverage import projected_scores
from ...matrix import (
    Array,
    Indices,
    Matrix,
    gather,
    invert,
    scale_rows,
    triangular_factor,
)
from ...problem import Problem
from ...rank import Dependence, find_dependence, pinned
from ...sketches.l2 import countsketch
from ..direct import least_squares, rounding_level, solve_exactly

N_PROJECTIONS = 8


@dataclass(frozen=True)
class Task:
    """What the caller of `solve` asked for."""

    problem: Problem
    tol: float
    constraint: Constraint | None
    rng: Generator


@dataclass(frozen=True)
class Start:
    """A point a per cent or two from optimal, and what finding it has shown."""

    x: Array
    objective: float  # estimated from the sample
    rounding: float  # an objective this small is zero, as far as arithmetic can tell
    R: Array
    pins: Array
    dependence: Dependence


def sample_size(d: int) -> int:
    """Give the number of rows that measures AᵀA to about 25% in every direction."""
    return 80 * (d + 5)


def rough_scores(A: Matrix, rng: Generator) -> Array:
    """Estimate the ℓ2 leverage scores from a small CountSketch, in two passes.

    If the sketch merges rows that alone determine a coefficient, those rows lie
    outside its span. They then get the top score, 1, and are sure to be sampled.
    """
    n, d = A.shape
    with np.errstate(invalid="ignore"):
        SA = countsketch(A, 10 * (d + 5), rng)
    if not np.isfinite(SA).all():  # every entry of A has gone into the sketch
        check_finite("A", A)
    R = triangular_factor(SA)
    scores = scores_in_norm(A, pinned(R, find_dependence(R), faint=True), rng)
    return np.minimum(scores, 1) + 0.02 * d / n


def scores_in_norm(A: Matrix, M: Array, rng: Generator) -> Array:
    """Estimate ‖AᵢM⁻¹‖₂² by random projection, in one pass."""
    return projected_scores(A, invert(M), 2, rng, N_PROJECTIONS)


def choose_rows(d: int, rng: Generator, *importances: Array) -> tuple[Indices, Array]:
    """Keep each row with a chance set by its importance; weight it by 1/chance."""
    share = sample_size(d) / len(importances)
    chances = np.zeros(len(importances[0]))
    for importance in importances:
        chances += importance * (share / importance.sum())
    rows = np.flatnonzero(rng.random(len(chances)) < chances)
    return rows, 1 / np.minimum(chances[rows], 1)


def find_start(task: Task, scores: Array) -> Start:
    """Solve the problem on one leverage sample, which is RLA, and keep its R."""
    problem, constraint = task.problem, task.constraint
    p, d = problem.p, problem.A.shape[1]
    importances = [scores] if p == 2 else [scores, np.sqrt(scores)]
    rows, weights = choose_rows(d, task.rng, *importances)

    def sample(p: float) -> Problem:
        S = weights ** (1 / p)
        return Problem(scale_rows(gather(problem.A, rows), S), S * problem.b[rows], p)

    small = sample(2)
    x, R, dependence = least_squares(triangular_factor(small.A, small.b), constraint)
    if p == 1:
        small = sample(1)
        x = solve_exactly(small, constraint, gap=0.03, may_copy=True)[0].x
    pins = dependence.pins(faint=constraint is not None)
    return Start(x, small.objective(x), rounding_level(small, x), R, pins, dependence)
