"""Run a program under a deadline, and leave none of its processes behind."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, NamedTuple

import psutil

_MARK = "HAZARDBENCH_JOB"
_MOST_OUTPUT, _KEPT_LOG = 1 << 28, 1 << 16

# Standard output is set aside before any import, so that nothing printed can get mixed into it.
_SERVE = (
    "import json, os, sys; sys.path[:] = json.loads(sys.argv.pop(2)); "
    "answers = open(os.dup(1), 'wb'); os.dup2(2, 1); "
    "from {} import serve; serve(sys.stdin.buffer, answers)"
)


class Ended(NamedTuple):
    """A program's standard output, the ends of its log, and what went wrong, if anything did."""

    output: bytes
    log: str
    fault: str


def grace(time_limit: float) -> float:
    """The seconds by which a solve may overrun before it is stopped."""
    return max(2.0, 0.1 * time_limit)


def python_serving(module: str, *arguments: str) -> list[str]:
    """The words of a Python like this one that calls `serve(questions, answers)` of `module`."""
    paths = json.dumps(list(map(str, sys.path)))
    return [sys.executable, "-u", "-c", _SERVE.format(module), str(os.getpid()), paths, *arguments]


def follow_parent() -> list[str]:
    """In such a Python, end its process group with the parent, even if that is killed.

    Returns the `arguments`.
    """
    parent, *arguments = sys.argv[1:]
    del sys.argv[1:]

    def follow() -> None:
        while os.name == "posix":
            if os.getppid() != int(parent):
                os.killpg(0, signal.SIGKILL)
            time.sleep(0.2)

    threading.Thread(target=follow, daemon=True).start()
    return arguments


def run_program(
    words: Sequence[str],
    given: bytes,
    deadline: Callable[[], float],
    folder: Path | None = None,
    environment: dict[str, str] | None = None,
) -> Ended:
    """Run `words` with `given` on standard input, until `deadline()` on the clock `time.time`."""
    mark = uuid.uuid4().hex
    with ExitStack() as stack:  # files, since a pipe would block while a stray child holds it
        source, output, log = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(3))
        source.write(given)
        source.seek(0)
        try:
            process = subprocess.Popen(
                words,
                stdin=source,
                stdout=output,
                stderr=log,
                cwd=folder,
                env=os.environ | (environment or {}) | {_MARK: mark},
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            return Ended(b"", "", f"{words[0]!r} cannot be started ({reason}). Check 'command'")
        try:
            fault = _wait(process, deadline, (output, log))
        finally:
            _end_all(process, mark)
        output.seek(0)
        return Ended(b"" if fault else output.read(), _ends_of(log), fault)


def _wait(
    process: subprocess.Popen[bytes], deadline: Callable[[], float], files: Sequence[IO[bytes]]
) -> str:
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.05)
        if sum(os.fstat(each.fileno()).st_size for each in files) > _MOST_OUTPUT:
            return f"it printed over {_MOST_OUTPUT >> 20} MB, and was stopped"
        if (status := process.returncode) is not None:
            if status < 0:
                return f"it was ended by signal {-status} ({signal.strsignal(-status)})"
            return f"it exited with status {status}" if status else ""
        if time.time() > deadline():
            return "it overran its 'time_limit', and was stopped"


def _end_all(process: subprocess.Popen[bytes], mark: str) -> None:
    """End its process group, and those that left the group but inherited its mark."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
    process.wait()
    for other in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if other.environ().get(_MARK) == mark:
                other.kill()


def _ends_of(log: IO[bytes]) -> str:
    size = log.seek(0, os.SEEK_END)
    log.seek(0)
    text = log.read(_KEPT_LOG if size <= _KEPT_LOG else _KEPT_LOG // 4)
    if size > _KEPT_LOG:
        log.seek(size - _KEPT_LOG * 3 // 4)
        text += b"\n[...]\n" + log.read(_KEPT_LOG)
    return text.decode(errors="replace")
