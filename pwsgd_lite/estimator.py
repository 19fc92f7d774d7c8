"""`solve` as a scikit-learn estimator. This module needs the ``sklearn`` extra."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .checks import check_matrix, check_weights
from .constraints.sets import Constraint, FreeIntercept, check_constraint
from .factorisation import factorise
from .matrix import Array, Matrix, ScaledRows, join
from .rank import RankWarning
from .solvers import solve

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "PWSGDRegressor needs scikit-learn 1.6 or later, from the 'sklearn' extra. "
        "See the Install page of the book's site."
    ) from error

__all__ = ["PWSGDRegressor"]

NOISE = 1e-12  # in a unit null vector; a column in tiny units would magnify it


class PWSGDRegressor(RegressorMixin, BaseEstimator):
    """Least-squares, median or quantile regression by `solve`, for scikit-learn.

    X may be dense or sparse, and a sparse X stays sparse. It is copied once, to add the
    column of ones; with ``fit_intercept=False`` an array, or a CSR matrix of float64,
    is not copied. For data that do not fit in memory, call `solve`.

    Dependent columns, such as all the levels of a one-hot encoding, bring no warning.
    Of the coefficients that give the same fit, the shortest are chosen, unless there is
    a constraint.

    Parameters
    ----------
    p : {1, 2}, default 2
        The norm of the residual to minimise.
    quantile : float, default 0.5
        For p = 1, the quantile of y to fit.
    tol : float, default 1e-3
        The wanted relative error in the objective, as for `solve`.
    fit_intercept : bool, default True
        Whether to add a constant to the predictions.
    constraint : Constraint, optional
        A set in which `coef_` must lie. The intercept is left free.
    random_state : int, numpy.random.Generator or RandomState, optional
        The source of the samples. An integer makes the fit repeatable.

    Attributes
    ----------
    coef_ : (d,) ndarray
        The coefficient of each column of X.
    intercept_ : float
        Zero, if none was fitted.
    objective_ : float
        The objective of `solve` on the training data.
    lower_bound_ : float or None
        Proved not to exceed the best objective, for p = 1 with no constraint or a
        built-in one. None where nothing is proved.
    converged_ : bool
        Whether `tol` was met. If not, `fit` gives the warning that `solve` does.
    n_features_in_ : int
        The number of columns of X.
    feature_names_in_ : (d,) ndarray of str
        Set if X has column names that are all strings.

    Examples
    --------
    >>> import numpy as np
    >>> from pwsgd_lite.estimator import PWSGDRegressor
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((50_000, 2))
    >>> y = X @ [1.0, 2.0] + rng.uniform(0, 10, 50_000)
    >>> model = PWSGDRegressor(p=1, quantile=0.9, random_state=0).fit(X, y)
    >>> model.coef_.round(), round(model.intercept_)
    (array([1., 2.]), 9)
    >>> model.lower_bound_ <= model.objective_ <= 1.001 * model.lower_bound_
    True
    """

    def __init__(
        self,
        p: int = 2,
        quantile: float = 0.5,
        tol: float = 1e-3,
        fit_intercept: bool = True,
        constraint: Constraint | None = None,
        random_state: Any = None,
    ) -> None:
        self.p = p
        self.quantile = quantile
        self.tol = tol
        self.fit_intercept = fit_intercept
        self.constraint = constraint
        self.random_state = random_state

    def fit(
        self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Fit the model, and return it.

        Parameters
        ----------
        X : (n, d) array_like or sparse array
            The features.
        y : (n,) array_like
            The response.
        sample_weight : (n,) array_like, optional
            Multiply each row's loss by its weight, which may be zero.
        """
        if not isinstance(self.fit_intercept, bool | np.bool_):
            raise ValueError(
                f"fit_intercept must be True or False; got {self.fit_intercept!r}."
            )
        A, b = validate_data(self, X, y, accept_sparse="csr", y_numeric=True)
        (n, d), constraint, rng = A.shape, self.constraint, self.random_state
        check_constraint(constraint, d)
        weights = None
        if sample_weight is not None:
            weights = check_weights("sample_weight", sample_weight, n)
        if isinstance(rng, np.random.RandomState):
            rng = rng.randint(2**31 - 1)
        if self.fit_intercept:
            A = _with_ones(A)
            constraint = None if constraint is None else FreeIntercept(constraint)
        if (missing := A.shape[1] - n) > 0:  # rows of zeros make it tall, at no cost
            A = join([A, np.zeros((missing, A.shape[1]))], axis=0)
            b = np.pad(b, (0, missing))
            weights = None if weights is None else np.pad(weights, (0, missing))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fit = solve(
                A,
                b,
                self.p,
                tol=self.tol,
                quantile=self.quantile,
                weights=weights,
                constraint=constraint,
                rng=rng,
            )
        x = fit.x
        for warning in caught:
            if warning.category is not RankWarning:
                warnings.warn(warning.message, stacklevel=2)
            elif constraint is None:
                x = _shortest(x, A, weights, d)
        self.coef_, self.intercept_ = x[-d:], float(x[0]) if self.fit_intercept else 0.0
        self.objective_, self.lower_bound_ = fit.objective, fit.lower_bound
        self.converged_ = fit.converged
        return self

    def predict(self, X: Matrix) -> Array:
        """Compute ``X @ coef_ + intercept_``.

        Parameters
        ----------
        X : (m, d) array_like or sparse array
            With the columns that `fit` was given.
        """
        check_is_fitted(self)
        A = validate_data(self, X, accept_sparse="csr", reset=False)
        return check_matrix(A, lazy=True, tall=False) @ self.coef_ + self.intercept_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


def _with_ones(A: Matrix) -> Matrix:
    """Put a column of ones first, keeping A sparse, or a dense A's type of entry."""
    ones = np.ones((A.shape[0], 1))
    ones = sparse.csr_array(ones) if sparse.issparse(A) else ones.astype(A.dtype)
    return join([ones, A], axis=1)


def _shortest(x: Array, A: Matrix, weights: Array | None, d: int) -> Array:
    """Move x along the null space of A, to make its last d entries shortest.

    Otherwise a prediction for a level unseen in training would hang on which of the
    dependent columns was set to zero, and that could be the intercept.
    """
    A = check_matrix(A, lazy=True)
    rows = A if weights is None else ScaledRows(A, np.sqrt(weights))
    if not (dependence := factorise(rows).dependence):
        return x
    null = np.where(np.abs(dependence.null_space) > NOISE, dependence.null_space, 0)
    null /= dependence.scales[:, None]
    return x - null @ np.linalg.lstsq(null[-d:], x[-d:], rcond=None)[0]
