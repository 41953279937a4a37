"""A stage of work in chunks: what the cache has is read, and the executor does the rest."""

import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from ...optim.plugins.fingerprints import fingerprint
from ...scenarios import InputError, InputWarning
from ...scenarios.errors import warn
from .cache import Cache, key_of
from .cluster import Cluster
from .executors import Executor, SerialExecutor, perform
from .pool import Pool

Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, how much of it is done, and how much there is."""

Part = tuple[str, Hashable]
"""One result of a chunk: its kind, such as "loss", and whose it is."""

Work = Callable[[range, Sequence[Part]], Sequence[bytes]]


def no_progress(stage: str, done: int, total: int) -> None:
    """Show nothing."""


@dataclass(frozen=True)
class Tasks:
    """Runs the chunks of a stage. With `keeps_draws`, scoring caches the draws as well."""

    progress: Progress = no_progress
    executor: Executor = field(default_factory=SerialExecutor)
    cache: Cache = field(default_factory=Cache)
    keeps_draws: bool = False

    def fingerprint(self, *values: Any) -> str | None:
        """Their hash, if there is a cache to use it."""
        return fingerprint(*values) if self.cache else None

    def each(self, stage: str, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        """What each of some long jobs returns, in order."""
        results = dict(self.as_finished(stage, jobs))
        return [results[at] for at in range(len(jobs))]

    def as_finished(
        self, stage: str, jobs: Sequence[Callable[[], Result]]
    ) -> Iterator[tuple[int, Result]]:
        """Each job's position and result, as soon as it is done. Its warnings are given here."""
        executor = self.executor if len(jobs) > 1 else SerialExecutor()
        is_here = isinstance(executor, SerialExecutor)
        finished = executor.as_finished(partial(_call, jobs, is_here), range(len(jobs)))
        if jobs:
            self.progress(stage, 0, len(jobs))
        for done, (at, result, messages) in enumerate(finished, 1):
            for message in messages:
                warn(message)
            yield at, result
            self.progress(stage, done, len(jobs))

    def run(
        self, stage: str, work: Work, parts: Mapping[Part, str | None], numbers: range, size: int
    ) -> Iterator[tuple[range, dict[Part, bytes]]]:
        """Each chunk of `numbers` in turn, with its `parts`, which are given with fingerprints.

        Chunks end at multiples of `size`, whatever the executor.
        """
        inner = range(numbers.start - numbers.start % size + size, numbers.stop, size)
        chunks = [range(*ends) for ends in pairwise([numbers.start, *inner, numbers.stop])]

        def key(chunk: range, part: Part) -> str | None:
            return key_of(part[0], parts[part], chunk)

        lacking = {
            chunk: absent
            for chunk in chunks
            if (absent := [part for part in parts if not self.cache.has(key(chunk, part))])
        }
        one = partial(_apply, work)
        fresh = self.executor.map(one, lacking.items()) if lacking else iter(())
        self.progress(stage, numbers.start, numbers.stop)
        for chunk in chunks:
            made = dict(zip(lacking[chunk], next(fresh), strict=True)) if chunk in lacking else {}
            read = {part: self.cache.get(key(chunk, part)) for part in parts if part not in made}
            if damaged := [part for part, content in read.items() if content is None]:
                made.update(zip(damaged, perform(one, (chunk, damaged)), strict=True))
            for part, content in made.items():
                self.cache.put(key(chunk, part), content)
            yield chunk, {part: it for part, it in read.items() if it is not None} | made
            self.progress(stage, chunk.stop, numbers.stop)


def _call(
    jobs: Sequence[Callable[[], Result]], is_here: bool, at: int
) -> tuple[int, Result, list[str]]:
    if is_here:
        return at, jobs[at](), []
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        result = jobs[at]()
    return at, result, [str(each.message) for each in caught if each.category is InputWarning]


def _apply(work: Work, job: tuple[range, Sequence[Part]]) -> Sequence[bytes]:
    return work(*job)


@contextmanager
def open_executor(workers: int = 1, scheduler: str | None = None) -> Iterator[Executor]:
    """This process, or several local ones, or else the cluster at `scheduler`."""
    if scheduler is not None and workers > 1:
        raise InputError("both 'workers' and 'scheduler' are set. Keep one.")
    executor: Executor = SerialExecutor() if workers == 1 else Pool(workers)
    with closing(executor if scheduler is None else Cluster(scheduler)) as opened:
        yield opened
