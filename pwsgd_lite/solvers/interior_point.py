"""ℓ1 regression by a primal–dual interior-point method, with Mehrotra's corrector.

Split the residual as Ax − b = v₊ − v₋ with v₊, v₋ > 0, and keep a dual vector u
between −1 and 1 with Aᵀu = 0. The objective then exceeds its optimum by at most the
gap Σ v₊(1 − u) + v₋(1 + u). Newton's method drives all these products to zero
together, and each Newton step is a weighted least-squares problem. A constraint is
kept exactly, by solving that problem over the constraint set.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ..constraints.projection import projector
from ..constraints.sets import Constraint
from ..matrix import (
    Array,
    Matrix,
    cholesky_factor,
    combine_rows,
    gram,
    invert,
    multiply,
)

SIDES = np.array([[1.0], [-1.0]])  # v = (v₊, v₋), and slack = (1 − u, 1 + u)


def interior_point(
    newton: "NewtonSystem", x: Array, residual: Array
) -> Iterator[tuple[Array, Array, float]]:
    """Yield x, its residual and the duality gap at each step, from a feasible x."""
    v = np.maximum(SIDES * residual, 0) + np.abs(residual).mean()
    slack = np.ones_like(v)
    while True:
        products = v * slack
        yield x, v[0] - v[1], float(products.sum())
        direction = newton.factorise(x, v, slack)
        # Predict how far the gap could fall, then aim there, allowing for curvature.
        _, dv, dslack = direction(-products)
        reached = np.vdot(v + _room(v, dv) * dv, slack + _room(slack, dslack) * dslack)
        target = products.mean() * (reached / products.sum()) ** 3
        dx, dv, dslack = direction(target - products - dv * dslack)
        primal, dual = 0.995 * _room(v, dv), 0.995 * _room(slack, dslack)
        if newton.constraint is not None:
            primal = dual = min(primal, dual)
        x, v, slack = x + primal * dx, v + primal * dv, slack + dual * dslack


class NewtonSystem:
    """The Newton equations, solved in the orthonormal basis U = AR⁻¹ for accuracy.

    `pins` are the rows that give a rank-deficient A full rank. With `may_copy`, a
    dense U is formed once, which halves the work of each step.
    """

    def __init__(
        self,
        A: Matrix,
        R: Array,
        pins: Array,
        constraint: Constraint | None,
        may_copy: bool,
    ) -> None:
        self.R, self.F, self.constraint = R, invert(R), constraint
        self.pinned = (pins @ self.F).T @ (pins @ self.F)
        self.formed = may_copy and isinstance(A, np.ndarray)
        self.B = multiply(A, self.F) if self.formed else A  # U = BT
        self.T = np.eye(len(R)) if self.formed else self.F

    def factorise(
        self, x: Array, v: Array, slack: Array
    ) -> Callable[[Array], tuple[Array, Array, Array]]:
        """Return the map from a wanted change in v·slack to (dx, dv, dslack)."""
        ratios = v / slack
        weights, u = 1 / (ratios[0] + ratios[1]), (slack[1] - slack[0]) / 2
        G = gram(self.B, weights, None if self.formed else self.T)
        C = cholesky_factor(G + weights.mean() * self.pinned)
        project = projector(self.constraint, C @ self.R)

        def direction(change: Array) -> tuple[Array, Array, Array]:
            change /= slack
            e = change[0] - change[1]
            right_side = combine_rows(self.B, weights * e - u) @ self.T
            dy = np.linalg.solve(C, np.linalg.solve(C.T, right_side))
            dx = self.F @ dy
            if self.constraint is not None:
                dx = project(x + dx, x) - x
                dy = self.R @ dx
            dslack = SIDES * (weights * (e - multiply(self.B, self.T @ dy)))
            return dx, change - ratios * dslack, dslack

        return direction


def _room(values: Array, changes: Array) -> float:
    """Find the longest step, up to 1, that keeps positive values non-negative."""
    return 1 / max(-float((changes / values).min()), 1.0)
