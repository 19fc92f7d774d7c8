"""The convergence theory as functions: error bounds, step sizes and step counts.

Measure a problem's constants, and then ask for a bound or for a plan.

======================================= =============================================
result (numbered as in the paper)       here
======================================= =============================================
Proposition 17                          `ConvexBound`
Proposition 18 and Corollary 19         `StronglyConvexBound`, `measure_l2_bound`
α, β, κ(U), κ(RF), c₁, c₂ and c₃        `measure_constants`
Propositions 14 and 15                  `l1_bound`, `l2_bound`
Propositions 5 and 6                    `l1_plan`, `l2_plan`
Chapter 6: least squares, tail averages `LeastSquaresBound`
Theorem 16                              `rla_sample_size`
======================================= =============================================

The book's map of the paper says where these formulas differ from the printed ones.
All are for a constant step size and rows drawn with replacement, one a step unless a
batch size is asked for. The constants involve the solution, so a plan is for study.
"""

from .constants import Constants, measure_constants, measure_l2_bound
from .guarantees import l1_bound, l1_plan, l2_bound, l2_plan, rla_sample_size
from .least_squares import LeastSquaresBound
from .sgd import ConvexBound, Plan, StronglyConvexBound

__all__ = [
    "measure_constants",
    "Constants",
    "l1_bound",
    "l1_plan",
    "LeastSquaresBound",
    "l2_bound",
    "l2_plan",
    "measure_l2_bound",
    "ConvexBound",
    "StronglyConvexBound",
    "Plan",
    "rla_sample_size",
]
