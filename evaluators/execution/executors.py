"""Where chunks of work run: in this process, on local processes, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Annotated, Any, Protocol

from pydantic import Field
from threadpoolctl import ThreadpoolController

Workers = Annotated[int, Field(ge=1, le=1024)]


class Executor(Protocol):
    """Runs independent jobs."""

    def map(self, work: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        """`work` of each job, in order. Only a few results wait at any time."""

    def as_finished(self, work: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        """`work` of each job as soon as it is done, so that a long job holds up no other."""

    def close(self) -> None:
        """Stop at once, and leave no process behind."""


class SerialExecutor:
    """One job after another, in this process."""

    def map(self, work: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        return (perform(work, job) for job in jobs)

    as_finished = map

    def close(self) -> None:
        pass


def perform(work: Callable[[Any], Any], job: Any) -> Any:
    """One job on one thread, since the threads of BLAS would change the order of a sum."""
    with _thread_pools().limit(limits=1):
        return work(job)


def in_order(submit: Callable[[Any], Any], jobs: Iterable[Any], ahead: int) -> Iterator[Any]:
    """The result of the future that `submit` gives for each job, with `ahead` under way."""
    waiting: deque[Any] = deque()
    for job in jobs:
        waiting.append(submit(job))
        if len(waiting) > ahead:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()
