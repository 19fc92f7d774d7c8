"""With a width, IRLS minimises the objective whose corners are rounded off."""

import numpy as np
import pytest
from scipy import optimize

from pwsgd_lite.solvers import irls
from tests.references import regression

A, b = regression()


@pytest.mark.parametrize("h", [0.1, 1, 10])
def test_reaches_the_minimum_of_the_rounded_objective(h):
    fit = irls(A, b, n_iter=200, width=h)
    # SciPy's soft ℓ1 loss is √(r² + h²), up to a constant and a factor.
    rounded = {"loss": "soft_l1", "f_scale": h, "ftol": 1e-14, "xtol": 1e-14}
    start = np.zeros(A.shape[1])
    best = optimize.least_squares(lambda x: A @ x - b, start, lambda x: A, **rounded)
    np.testing.assert_allclose(A @ fit.x, A @ best.x, atol=1e-5)
    assert fit.objective == pytest.approx(np.abs(A @ fit.x - b).sum())


@pytest.mark.parametrize("width", [-1, np.nan, np.inf, "wide"])
def test_refuses_a_width_that_is_no_length(width):
    with pytest.raises(ValueError, match="width must be"):
        irls(A, b, n_iter=1, width=width)
