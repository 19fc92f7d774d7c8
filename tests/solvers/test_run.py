"""How a run of fixed length judges its iterates, and what it refuses to hold."""

import numpy as np
import pytest

from pwsgd_lite import pwsgd
from pwsgd_lite.problem import check_problem
from pwsgd_lite.solvers.run import Run
from tests.references import regression

A, b = regression()


def follow(iterates, x0, target):
    """Judge some iterates for the objective |x − target|."""
    run = Run(check_problem([1], [target], 2), len(iterates), x0=[x0])
    return run.follow(np.array(iterates, dtype=float)[:, None])


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
@pytest.mark.parametrize(
    ("x0", "iterates", "converged"),
    [
        (0, [1, 1, 100], False),
        (0, [100, 100, 1], True),  # only the end counts
        (1, [1, 1, 1.5], True),  # worse than a perfect start, but better than zero
        (100, [90, 80, 70], True),  # worse than zero, but better than the start
    ],
)
def test_a_run_fails_if_it_ends_far_worse_than_both_its_start_and_zero(
    x0, iterates, converged, unit
):
    fit = follow(unit * np.array(iterates), unit * x0, target=unit)
    assert fit.converged == converged and fit.n_iter == 3


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_a_blow_up_is_measured_in_the_units_of_b(unit):
    fit = follow(unit * np.array([1, 1e4, 1e12, 1]), 0, target=unit)
    assert not fit.converged and fit.n_iter == 3


def test_a_start_that_only_one_row_can_see_is_no_blow_up():
    X = np.c_[A[:, 0], np.arange(300) == 1]
    fit = pwsgd(X, 0 * b, step_size=0.1, n_iter=300, x0=[0, 1], rng=0)
    assert fit.converged and fit.objective < 1e-6


def test_watching_for_a_blow_up_reads_fewer_rows_than_a_small_batch():
    rows_read = []

    class Counted(np.ndarray):
        def __matmul__(self, x):
            rows_read.append(len(self))
            return np.asarray(self) @ x

    run = Run(check_problem(A, b, 2), n_iter=1000)
    run.probes = run.probes.view(Counted)
    run.follow(np.zeros((1000, 4)))
    assert 0 < sum(rows_read) / 1000 < 10


def test_a_batch_is_one_row_unless_more_are_asked_for():
    run = Run(check_problem(A, b, 2), n_iter=1, rng=0)
    assert next(run.batches(np.full(300, 1 / 300))).A.shape == (1, 4)


@pytest.mark.parametrize("what", ["batch_size", "record_at"])
def test_a_batch_or_a_history_may_fill_400_megabytes_but_not_a_gigabyte(what):
    d = 2500
    problem = check_problem(np.broadcast_to(1.0, (d, d)), np.ones(d), 2)

    def prepare(size):
        rows = size // (8 * d)
        Run(problem, 10**6, **{what: rows if what == "batch_size" else range(rows)})

    prepare(400 * 10**6)
    with pytest.raises(ValueError, match=f"over the limit.*{what}"):
        prepare(10**9)
