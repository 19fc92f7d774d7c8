"""Least squares from a triangular factor."""

import numpy as np

from ..constraints.projection import projector
from ..constraints.sets import Constraint
from ..matrix import Array, solve_gram, solve_triangular, triangular_factor
from ..rank import Dependence, find_dependence


def least_squares(
    R_with_b: Array, constraint: Constraint | None
) -> tuple[Array, Array, Dependence]:
    """Minimise ‖Ax − b‖₂ given the triangular factor of [A b].

    Returns the solution, an invertible R for A, and the dependent columns.
    """
    d = len(R_with_b) - 1
    dependence = find_dependence(R_with_b[:d, :d])
    if dependence:
        ridge = np.pad(
            dependence.ridge_rows(weak=constraint is not None), [(0, 0), (0, 1)]
        )
        R_with_b = triangular_factor(np.vstack([R_with_b, ridge]))
    R = R_with_b[:d, :d]
    x = solve_triangular(R, R_with_b[:d, d])
    if constraint is not None:  # ‖Ax − b‖² is ‖R(x − x_free)‖² plus a constant
        x = projector(constraint, R)(x, constraint.project(np.zeros(d)))
    return x, R, dependence


def newton_step(x: Array, g: Array, M: Array, constraint: Constraint | None) -> Array:
    """Minimise the model gᵀΔ + ½‖MΔ‖² over the steps Δ that keep x + Δ feasible."""
    step = -solve_gram(M, g)
    if constraint is None:
        return step
    end = projector(constraint, M)(x + step, x)
    return step if np.array_equal(end, x + step) else end - x  # step has more digits
