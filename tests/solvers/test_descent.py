"""AdaGrad's step, where some coordinate has had no gradient yet."""

import numpy as np
import pytest

from pwsgd_lite import L1Ball
from pwsgd_lite.solvers.descent import adagrad_update

pytestmark = pytest.mark.filterwarnings("error")
units = pytest.mark.parametrize("unit", [0, 1e-20, 1, 1e20])


@units
def test_the_first_step_follows_the_signs_of_the_gradient(unit):
    g = unit * np.array([3.0, -0.01, 0.0])
    step = adagrad_update(3, None)(np.zeros(3), 0.5, g)
    np.testing.assert_allclose(step, -0.5 * np.sign(g))


@units
def test_a_coordinate_with_no_gradient_makes_room_in_the_ball_at_no_cost(unit):
    x, g = np.array([0.0, 1.0]), unit * np.array([-1.0, 0.0])
    expected = [0.25, 0.75] if unit else x
    stepped = adagrad_update(2, L1Ball(1))(x, 0.25, g)
    np.testing.assert_allclose(stepped, expected, atol=1e-9)
