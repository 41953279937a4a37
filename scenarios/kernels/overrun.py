"""Hold an integer solver to its deadline.

On a large model, the solvers spend many seconds in steps that never read the clock. Such a model is
solved in a process of its own, which can be ended.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from .quiet import silence

Result = TypeVar("Result")

_OVERRUN_PER_ENTRY = 3e-5  # seconds; about three times what HiGHS took on the relief networks
_ALLOWED_SECONDS, _ALLOWED_SHARE = 1.0, 0.08  # so small an overrun is not worth a new process
_SOLVER_SHARE, _WRAP_UP = 0.93, 0.3  # it gets this share of the time, less seconds to report
_POLL_PARENT = 0.2  # seconds; it trades a prompt end against idle work
_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


def by_deadline(solve: Callable[[float], Result], entries: int, deadline: float) -> Result | None:
    """What `solve(seconds)` gives for a model with so many `entries`, or None if it is late.

    `solve` must be picklable, and `deadline` is on the clock of `time.monotonic`.
    """
    seconds = deadline - time.monotonic()
    if _OVERRUN_PER_ENTRY * entries <= max(_ALLOWED_SECONDS, _ALLOWED_SHARE * seconds):
        return solve(seconds)
    if seconds <= _WRAP_UP:
        return None
    request = pickle.dumps((solve, time.time() + _SOLVER_SHARE * seconds - _WRAP_UP, os.getpid()))
    command = [sys.executable, "-c", _CHILD, *sys.path]
    try:
        ended = subprocess.run(
            command, input=request, capture_output=True, timeout=deadline - time.monotonic()
        )
    except subprocess.TimeoutExpired:
        return None
    if ended.returncode:
        cause = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(f"the solver's process ended: {cause or 'out of memory, most likely'}")
    result: Result = pickle.loads(ended.stdout)
    return result


def when_orphaned(parent: int, end: Callable[[], None]) -> None:
    """Have a thread call `end` once the process `parent` is gone, even if it was killed."""

    def follow() -> None:
        while os.name == "posix":
            if os.getppid() != parent:
                end()
            time.sleep(_POLL_PARENT)

    threading.Thread(target=follow, daemon=True).start()


def _serve() -> None:
    solve, until, parent = pickle.load(sys.stdin.buffer)
    when_orphaned(parent, lambda: os._exit(1))
    with silence():
        result = solve(until - time.time())
    pickle.dump(result, sys.stdout.buffer)
