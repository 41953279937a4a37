"""Local worker processes, each on its own pipes.

A ProcessPoolExecutor shares one pipe, and hangs if a worker is killed while it writes there.
"""

import os
import pickle
import subprocess
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from typing import Any

import cloudpickle
import psutil

from ...optim.plugins.processes import follow_parent, python_serving
from ...optim.plugins.sources import pack, unpack
from ...scenarios import InputError
from .executors import in_order, perform

_TRIES = 3  # of one job: if it loses that many workers, it is the cause


class Pool:
    """Up to `size` processes, which start when there is work. A lost one is replaced."""

    def __init__(self, size: int) -> None:
        self._size, self._closed = size, False
        self._threads = ThreadPoolExecutor(size)  # each looks after one process
        self._workers: dict[int, _Worker] = {}
        self._starting = threading.Lock()

    def map(self, work: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        run = partial(self._run, pack(work))
        return in_order(lambda job: self._threads.submit(run, job), jobs, 4 * self._size)

    def as_finished(self, work: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        run = partial(self._run, pack(work))
        futures = [self._threads.submit(run, job) for job in jobs]
        return (future.result() for future in as_completed(futures))

    def close(self) -> None:
        with self._starting:
            self._closed = True
        for worker in self._workers.values():
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.end()

    def _run(self, packed: bytes, job: Any) -> Any:
        thread = threading.get_ident()
        for _ in range(_TRIES):
            with self._starting:
                if self._closed:
                    return None
                if thread not in self._workers or self._workers[thread].process.returncode:
                    self._workers[thread] = _Worker()
            try:
                result, error = self._workers[thread].ask(packed, job)
            except (EOFError, OSError, pickle.UnpicklingError):
                self._workers[thread].end()
                continue
            if error is not None:
                raise error
            return result
        raise InputError(
            f"a worker died {_TRIES} times on one job, perhaps for lack of memory. Try fewer "
            "workers."
        )


class _Worker:
    def __init__(self) -> None:
        pipe = subprocess.PIPE  # and a session of its own, so that Ctrl-C reaches only the parent
        self.process: Any = subprocess.Popen(
            python_serving(__name__), stdin=pipe, stdout=pipe, start_new_session=True
        )
        self._has: bytes | None = None

    def ask(self, packed: bytes, job: Any) -> Any:
        pickle.dump((None if packed is self._has else packed, job), self.process.stdin)
        self.process.stdin.flush()
        self._has = packed
        return pickle.load(self.process.stdout)

    def kill(self) -> None:
        """End it, and any command that it is waiting for, which would not notice its death."""
        children: list[Any] = []
        with suppress(psutil.Error):
            if self.process.returncode is None:  # else its number may be another's by now
                children = psutil.Process(self.process.pid).children(recursive=True)
        self.process.kill()
        for child in children:
            with suppress(psutil.Error):
                child.kill()

    def end(self) -> None:
        self.process.kill()
        self.process.returncode = self.process.wait() or 1
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()


def serve(questions: Any, answers: Any) -> None:
    """A worker's side."""
    follow_parent()
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            packed, job = pickle.load(questions)
            try:
                if packed is not None:
                    work = unpack(packed)
                answer = cloudpickle.dumps((perform(work, job), None))
            except Exception as error:
                error.add_note(f"In a worker:\n{traceback.format_exc()}")
                answer = cloudpickle.dumps((None, error))
            answers.write(answer)
            answers.flush()
    os._exit(0)
