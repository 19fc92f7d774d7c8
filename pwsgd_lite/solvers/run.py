"""The bookkeeping of a run of fixed length: options, averaging, history, blow-ups."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from ..checks import check_choice, check_count
from ..constraints.sets import Constraint, feasible_start
from ..matrix import Array, Seed, gather
from ..problem import Problem
from ..result import Log, Result
from .sampling import SCHEMES, Gradient, sampled_gradients

N_RECORDS = 20
MAX_RECORDED_ENTRIES = 10**8
BLOW_UP = 1e8  # residuals this many times the initial ones will not come back


class Run:
    """The options that all fixed-budget solvers share, checked before any work."""

    def __init__(
        self,
        problem: Problem,
        n_iter: int,
        batch_size: int = 1,
        constraint: Constraint | None = None,
        x0: ArrayLike | None = None,
        rng: Seed = None,
        sampling: str = "independent",
        average_from: int | None = None,
        record_at: Iterable[int] | None = None,
    ) -> None:
        self.log, self.problem, self.sampling = Log(), problem, sampling
        d = problem.A.shape[1]
        self.n_iter = check_count("n_iter", n_iter)
        self.batch_size = check_count("batch_size", batch_size)
        check_fits("A batch", self.batch_size * d, "a smaller batch_size")
        check_choice("sampling", sampling, SCHEMES)
        self.x0 = feasible_start(x0, constraint, d)
        self.rng = np.random.default_rng(rng)
        if average_from is None:
            average_from = 0 if problem.p == 1 else self.n_iter
        self.average_from = check_count("average_from", average_from, minimum=0)
        if self.average_from > self.n_iter:
            raise ValueError(
                f"average_from must be at most n_iter={n_iter}; got {average_from!r}."
            )
        if record_at is None:
            record_at = range(0, self.n_iter, -(-self.n_iter // N_RECORDS))
        if not isinstance(record_at, Iterable):
            raise ValueError(f"record_at must list iterations; got {record_at!r}.")
        wanted = (check_count("record_at", t, minimum=0) for t in record_at)
        self.record_at = {t for t in wanted if t < self.n_iter} | {0, self.n_iter}
        check_fits("The history", len(self.record_at) * d, "a shorter record_at")

    def gradients(self, probabilities: Array | None = None) -> Iterator[Gradient]:
        """Yield sampled gradients; rows are uniform unless told otherwise."""
        n = len(self.problem.b)
        if probabilities is None:
            probabilities = np.full(n, 1 / n)
        return sampled_gradients(
            self.problem, probabilities, self.batch_size, self.sampling, self.rng
        )

    def answers(self, iterates: Iterable[Array]) -> Iterator[tuple[int, Array]]:
        """Yield t and the answer so far: xₜ, or the mean once averaging has begun."""
        mean = self.x0
        for t, x in enumerate(islice(iterates, self.n_iter), start=1):
            count = t - self.average_from + 1
            mean = x if count <= 1 else mean + (x - mean) / count
            yield t, mean

    def follow(self, iterates: Iterable[Array]) -> Result:
        """Take `n_iter` iterates, or stop early if they blow up."""
        A, b, log = self.problem.A, self.problem.b, self.log
        probe = gather(A, np.arange(0, len(b), -(-len(b) // 32)))
        limit = BLOW_UP * (np.abs(b).max() + (abs(probe) @ np.abs(self.x0)).max() or 1)
        log.record(0, self.x0)
        blew_up = False
        with np.errstate(over="ignore", invalid="ignore"):
            for t, x in self.answers(iterates):
                if t % 8 == 0 or t < 8 or t in self.record_at:
                    blew_up = not np.abs(probe @ x).max() <= limit
                if blew_up or t in self.record_at:
                    log.record(t, x if np.isfinite(x).all() else log.points[-1])
                if blew_up:
                    break
            log.lap("iterations")
            objectives = self.problem.objectives(np.array(log.points))
        log.lap("history")
        at_zero = np.linalg.norm(b, self.problem.p)
        if blew_up or not objectives[-1] <= 2 * max(objectives[0], at_zero):
            message = f"The iterates blew up by step {t}: use a smaller step size."
            return log.result(objectives, False, message)
        return log.result(objectives, True, f"Took all {t:,} steps.")


def check_fits(what: str, entries: int, alternative: str) -> None:
    """Refuse an array that would crowd out everything else in memory."""
    if entries > MAX_RECORDED_ENTRIES:
        raise ValueError(
            f"{what} would hold {entries:,} numbers, over the limit of "
            f"{MAX_RECORDED_ENTRIES:,}. Use {alternative}."
        )
