"""Independent pieces of work, run here or on local processes, with progress."""

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, how much of it is done, and how much there is."""


def no_progress(stage: str, done: int, total: int) -> None:
    """Show nothing."""


@dataclass(frozen=True)
class Tasks:
    """Runs the chunks of a stage, and returns their results in order."""

    progress: Progress = no_progress
    mapper: Callable[..., Iterator[Any]] = map

    def run(
        self, stage: str, work: Callable[[range], Result], numbers: range, chunk: int
    ) -> list[Result]:
        """`work` on each chunk of `numbers`. Chunks never depend on the number of workers."""
        chunks = [numbers[start : start + chunk] for start in range(0, len(numbers), chunk)]
        results = []
        self.progress(stage, numbers.start, numbers.stop)
        for done, result in zip(chunks, self.mapper(work, chunks), strict=True):
            results.append(result)
            self.progress(stage, done.stop, numbers.stop)
        return results


@contextmanager
def open_tasks(workers: int, progress: Progress) -> Iterator[Tasks]:
    """Tasks on `workers` processes; one worker is this process."""
    if workers == 1:
        yield Tasks(progress)
        return
    # A process forked after a HiGHS solve hangs.
    pool = ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))
    try:
        yield Tasks(progress, pool.map)
    finally:
        pool.shutdown(cancel_futures=True)
