import math
import os
import time

import pytest

from hazardbench.scenarios.kernels.overrun import by_deadline

from support.solvers import dividing_by_zero, ignoring_the_clock, process_and_seconds

LARGE = 10**6


def test_only_a_large_model_with_a_deadline_gets_a_process():
    here = os.getpid()
    assert by_deadline(process_and_seconds, 10, time.monotonic() + 60)[0] == here
    assert by_deadline(process_and_seconds, LARGE, math.inf) == (here, math.inf)
    process, seconds = by_deadline(process_and_seconds, LARGE, time.monotonic() + 60)
    assert process != here
    assert seconds < 60


def test_a_solver_that_ignores_the_clock_is_ended():
    assert by_deadline(ignoring_the_clock, LARGE, time.monotonic() + 0.5) is None


def test_a_failure_names_its_cause():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        by_deadline(dividing_by_zero, LARGE, time.monotonic() + 60)
