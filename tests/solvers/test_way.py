"""The usual call stays short enough to read, and meets none of the special cases."""

import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import pwsgd_lite
from pwsgd_lite import pwsgd, solve
from tests.hard_problems import plain

ROOT = Path(pwsgd_lite.__file__).parent
SPECIAL = {"conversion", "labelled", "chunks", "progress", "projection", "support"}

A, b = plain(np.random.default_rng(0), 50_000, 5)


def functions_entered(call):
    """List the package's functions, lambdas and properties that a call runs."""
    entered = set()

    def note(frame, event, _):
        code = frame.f_code
        if event == "call" and not code.co_name.endswith(("comp>", "expr>")):
            entered.add((Path(code.co_filename), code.co_firstlineno))

    threading.setprofile(note)
    sys.setprofile(note)
    try:
        call()
    finally:
        sys.setprofile(None)
        threading.setprofile(None)
    return {(file.stem, line) for file, line in entered if file.is_relative_to(ROOT)}


@pytest.mark.parametrize(
    ("solver", "options", "most"),
    [
        (pwsgd, {"step_size": 0.01, "n_iter": 100}, 61),
        (solve, {"p": 2}, 66),
        (solve, {"p": 1}, 96),
    ],
)
def test_a_call_on_plain_arrays_passes_through_few_functions(solver, options, most):
    entered = functions_entered(
        lambda: [solver(A, b, rng=seed, **options) for seed in range(5)]
    )
    assert most / 2 < len(entered) <= most
    assert not SPECIAL & {module for module, _ in entered}
