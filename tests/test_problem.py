"""The objective, its gradient, and what is checked at the door."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime

from pwsgd_lite.problem import Problem, check_problem, objective
from tests.references import regression

A, b = regression(n=20)
x = np.ones(4)


@pytest.mark.parametrize("p", [1, 1.5, 2, 3])
def test_the_gradient_is_that_of_the_pth_power_of_the_objective(p):
    expected = approx_fprime(x, lambda x: objective(A, b, x, p) ** p)
    np.testing.assert_allclose(Problem(A, b, p).gradient(x), expected, rtol=1e-5)


def test_the_objective_is_euclidean_by_default_and_takes_any_number_of_rows():
    assert objective([[1, 0, 0], [0, 1, 0]], [0, 0], [3, 4, 9]) == pytest.approx(5)


def test_the_objective_must_be_a_norm():
    with pytest.raises(ValueError, match="p must be .* at least 1; got 0.5"):
        objective(A, b, x, p=0.5)


@pytest.mark.parametrize("p", [1, 2])
def test_a_residual_that_has_overflowed_has_an_infinite_loss(p):
    assert Problem(A, b, p).loss(np.full(20, np.inf)) == np.inf


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_a_response_that_cannot_be_squared_is_blamed_on_its_true_cause(unit):
    with pytest.raises(ValueError, match="largest entry of b must lie between"):
        check_problem(A, unit * b, 2)
    with pytest.raises(ValueError, match="entry of b, with its weight, must lie"):
        check_problem(A, b, 2, weights=np.full(20, unit**2))
    assert check_problem(A, unit * b, 1).p == 1


def test_labels_are_read_even_if_A_or_b_is_a_plain_array():
    assert check_problem(pd.DataFrame(A, columns=[*"wxyz"]), b, 2).labels == (*"wxyz",)
    with pytest.raises(ValueError, match="labels of b and weights"):
        check_problem(A, pd.Series(b), 2, weights=pd.Series(b**2)[::-1])
