"""Run a program under a deadline, and leave none of its processes behind."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, NamedTuple

import psutil

from ...scenarios.kernels.overrun import when_orphaned

_JOB_VARIABLE = "HAZARDBENCH_JOB"
_MOST_OUTPUT = 1 << 28  # bytes; far more than any plan, and it keeps a loop from filling the disk
_LOG_HEAD, _LOG_TAIL = 1 << 14, 3 << 14  # bytes kept of a long log; errors mostly come at its end
_LEAST_GRACE, _GRACE_SHARE = 2.0, 0.1  # solvers check the clock only now and then, and overrun
_POLL_CHILD = 0.05  # seconds; it trades a prompt end against idle work

# Standard output is set aside before any import, so that nothing printed can get mixed into it.
_SERVE = (
    "import json, os, sys; sys.path[:] = json.loads(sys.argv.pop(2)); "
    "answers = open(os.dup(1), 'wb'); os.dup2(2, 1); "
    "from {} import serve; serve(sys.stdin.buffer, answers)"
)


class ProgramResult(NamedTuple):
    """A program's standard output, the ends of its log, and what went wrong, if anything did."""

    output: bytes
    log: str
    fault: str


def grace(time_limit: float) -> float:
    """The seconds by which a solve may overrun before it is stopped."""
    return max(_LEAST_GRACE, _GRACE_SHARE * time_limit)


def python_serving(module: str, *arguments: str) -> list[str]:
    """The command for a Python like this one that calls `module.serve(questions, answers)`."""
    paths = json.dumps(list(map(str, sys.path)))
    return [sys.executable, "-u", "-c", _SERVE.format(module), str(os.getpid()), paths, *arguments]


def follow_parent() -> list[str]:
    """In such a Python, end its process group with the parent, even if that is killed.

    Returns the `arguments`.
    """
    parent, *arguments = sys.argv[1:]
    del sys.argv[1:]
    when_orphaned(int(parent), lambda: os.killpg(0, signal.SIGKILL))
    return arguments


def run_program(
    argv: Sequence[str], stdin: bytes, deadline: Callable[[], float], folder: Path | None = None
) -> ProgramResult:
    """Run `argv` on the input `stdin`, until `deadline()` on the clock `time.time`."""
    job = uuid.uuid4().hex
    with ExitStack() as stack:  # files, since a pipe would block while a stray child holds it
        source, output, log = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(3))
        source.write(stdin)
        source.seek(0)
        try:
            process = subprocess.Popen(
                argv,
                stdin=source,
                stdout=output,
                stderr=log,
                cwd=folder,
                env=os.environ | {_JOB_VARIABLE: job},
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            fault = f"{argv[0]!r} cannot be started ({getattr(error, 'strerror', error)})"
            return ProgramResult(b"", "", f"{fault}. Check 'command'")
        try:
            fault = _wait(process, deadline, (output, log))
        finally:
            _kill_all(process, job)
        output.seek(0)
        return ProgramResult(b"" if fault else output.read(), _head_and_tail(log), fault)


def _wait(
    process: subprocess.Popen[bytes], deadline: Callable[[], float], files: Sequence[IO[bytes]]
) -> str:
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_CHILD)
        if sum(os.fstat(each.fileno()).st_size for each in files) > _MOST_OUTPUT:
            return f"it printed over {_MOST_OUTPUT >> 20} MB, and was stopped"
        if (status := process.returncode) is not None:
            if status < 0:
                return f"it was ended by signal {-status} ({signal.strsignal(-status)})"
            return f"it exited with status {status}" if status else ""
        if time.time() > deadline():
            return "it overran its 'time_limit', and was stopped"


def _kill_all(process: subprocess.Popen[bytes], job: str) -> None:
    """End its process group, and those that left the group but inherited its `job`."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
    process.wait()
    for other in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if other.environ().get(_JOB_VARIABLE) == job:
                other.kill()


def _head_and_tail(log: IO[bytes]) -> str:
    size = log.seek(0, os.SEEK_END)
    log.seek(0)
    text = log.read(_LOG_HEAD)
    if size > _LOG_HEAD + _LOG_TAIL:
        log.seek(size - _LOG_TAIL)
        text += b"\n[...]\n"
    return (text + log.read(_LOG_TAIL)).decode(errors="replace")
