"""Call a function in a process of its own. It answers in JSON, so that no code comes back."""

import json
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .plugins import is_built_in
from .processes import Ended, grace, run_program
from .sources import pack, unpack

_TO_START, _TO_COMPILE = 120, 600  # seconds that do not count against a time limit
_CHILD = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {} import serve; serve()"


def call_isolated(work: Callable[[], Any], time_limit: float) -> tuple[Any, Ended]:
    """What `work` returns, or None if its process ends with a fault; and how that ended."""
    with tempfile.TemporaryDirectory(prefix="hazardbench-") as folder:
        clock, deadline = Path(folder, "deadline"), time.time() + _TO_START

        def read_deadline() -> float:
            nonlocal deadline
            with suppress(OSError, ValueError):
                deadline = float(clock.read_text())
            return deadline

        seconds = time_limit + grace(time_limit)
        words = [
            sys.executable,
            "-u",
            "-c",
            _CHILD.format(__name__),
            json.dumps(list(map(str, sys.path))),
        ]
        ended = run_program(
            [*words, folder, str(seconds), str(os.getpid())], pack(work), read_deadline
        )
        try:
            return None if ended.fault else json.loads(Path(folder, "answer").read_bytes()), ended
        except (OSError, ValueError):
            return None, ended._replace(fault="it exited without an answer")


def serve() -> None:
    """The other process's side."""
    import faulthandler

    folder, seconds, parent = Path(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4])
    del sys.argv[1:]
    os.dup2(2, 1)
    faulthandler.enable()
    threading.Thread(target=_follow, args=[parent], daemon=True).start()
    work = unpack(sys.stdin.buffer.read())
    _start_clock(folder / "deadline", seconds)
    (folder / "answer").write_text(json.dumps(work()))
    os._exit(0)  # without waiting for any thread that it has left running


def _follow(parent: int) -> None:
    """End with the parent, even if that is killed."""
    while os.name == "posix":
        if os.getppid() != parent:
            os.killpg(0, signal.SIGKILL)
        time.sleep(0.2)


def _start_clock(clock: Path, seconds: float) -> None:
    """Publish the deadline, and move it for as long as our own kernels compile, on a first run."""
    from numba.core import event

    deadline, started = time.time() + seconds, list[float]()

    def publish(moment: float) -> None:
        draft = clock.with_suffix(f".{threading.get_ident()}")
        draft.write_text(str(moment))
        draft.replace(clock)

    class Pause(event.Listener):  # type: ignore[misc]
        def on_start(self, compiling: Any) -> None:
            if is_built_in(compiling.data["dispatcher"]):
                started.append(time.time())
                publish(deadline + _TO_COMPILE)

        def on_end(self, compiling: Any) -> None:
            nonlocal deadline
            if is_built_in(compiling.data["dispatcher"]):
                spent = time.time() - started.pop()
                if not started:
                    publish(deadline := deadline + spent)

    event.register("numba:compile", Pause())
    publish(deadline)
