"""Run tests on a mutant, in a forked process that imports the package afresh."""

import os
import resource
import signal
import sys
import tempfile
import time
from functools import cache
from importlib.machinery import SourceFileLoader

import pytest

MEMORY = 6 * 2**30  # bytes, so that a mutant cannot take the machine down
GRACE, SLOWDOWN = 3, 5  # a test hangs after 3 s of CPU and 5 times its usual time
STUCK = 600  # seconds on the clock, for a test that waits and uses no CPU


class Trial:
    """A pytest plugin that runs tests in turn, until one fails or time is up."""

    def __init__(self, seconds_of, budget, log):
        self.seconds_of, self.budget, self.log = seconds_of, budget, log

    def pytest_collection(self):
        return True  # each file waits until it is needed: most mutants need only one

    def pytest_runtestloop(self, session):
        collect = cache(lambda f: {i.nodeid: i for i in session.perform_collect([f])})
        spent = 0
        for test, usual in self.seconds_of.items():
            if spent > self.budget:
                break
            self.log("hung", test)  # stands if the timer ends this process
            signal.setitimer(signal.ITIMER_PROF, GRACE + SLOWDOWN * usual)
            item = collect(test.partition("::")[0]).get(test)
            start = time.process_time()
            if item:
                item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
            spent += time.process_time() - start
            if session.testsfailed:
                self.log("failed", test)
                return True
        self.log("survived", "")
        return True


def plant(file, source):
    """Make the next import of the package read `source` in place of `file`."""
    for name in list(sys.modules):
        if name.partition(".")[0] in ("pwsgd_lite", "tests"):
            del sys.modules[name]
    path, get_code = os.path.abspath(file), SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda loader, name: (
        compile(source, path, "exec") if loader.path == path else get_code(loader, name)
    )


def trial(file, source, seconds_of, budget):
    """Give "failed" or "hung" with the test that did, "survived", or "error"."""
    with tempfile.TemporaryFile("w+", buffering=1, encoding="utf-8") as log:
        if (child := os.fork()) == 0:
            try:
                resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                signal.alarm(STUCK)
                for stream in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
                plant(file, source)
                plugin = Trial(seconds_of, budget, lambda *w: print(*w, file=log))
                pytest.main(["--tb=no", "-p", "no:cacheprovider"], plugins=[plugin])
            finally:
                os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        log.seek(0)
        outcome, _, test = ["error", *log.read().splitlines()][-1].partition(" ")
    expected = -signal.SIGPROF if outcome == "hung" else 0
    return (outcome if status == expected else "error"), test
