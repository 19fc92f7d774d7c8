"""Coresets: a few weighted rows whose cost is close to the full cost at every x.

The cost is Σᵢ fᵢ(x), where fᵢ(x) is (Aᵢx)², |Aᵢx| or max(Aᵢx, 0) for the losses
``"l2"``, ``"l1"`` and ``"hinge"``. For a regression problem, pass the matrix [A b].
"""

from .quality import Distortion, distortion
from .sampling import Coreset, cost, sample_coreset
from .sensitivity import hinge_example, sensitivities, sensitivity_bounds

__all__ = [
    "sensitivities",
    "sensitivity_bounds",
    "sample_coreset",
    "Coreset",
    "cost",
    "distortion",
    "Distortion",
    "hinge_example",
]
