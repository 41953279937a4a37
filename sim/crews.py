"""Crews or vehicles that take jobs from one queue, in order."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from ..scenarios.arrays import Floats, kernel

Job = TypeVar("Job")


class Crews(Generic[Job]):
    """`count` crews, which may be infinite, each of which does the `work` of one job at a time.

    A process runs for each busy crew and not for each job, so a long queue costs no events.
    """

    def __init__(
        self, env: simpy.Environment, count: float, work: Callable[[Job], ProcessGenerator]
    ) -> None:
        self._env, self.idle, self._work = env, count, work
        self._queue: deque[Job] = deque()

    def add(self, jobs: Sequence[Job]) -> None:
        """Queue `jobs`, and set idle crews to work on them."""
        self._queue.extend(jobs)
        for _ in range(int(min(self.idle, len(jobs)))):
            self.idle -= 1
            self._env.process(self._crew())

    def _crew(self) -> ProcessGenerator:
        while self._queue:
            yield from self._work(self._queue.popleft())
        self.idle += 1


def start_times(now: float, count: float, busy_until: Floats, durations: Floats) -> Floats:
    """When `Crews` would start each job of a queue, worked out without an event for each.

    Of the `count` crews, some are `busy_until` the given times, and the rest are idle `now`.
    """
    idle = int(min(count - len(busy_until), len(durations)))
    if idle == len(durations):
        return np.full(idle, float(now))
    return _start_times(np.sort(np.append(np.full(idle, float(now)), busy_until)), durations)


@kernel
def _start_times(free_at: Floats, durations: Floats) -> Floats:
    """`free_at` is a binary heap, which is written out since `heapq` is slow to compile."""
    starts = np.empty(len(durations))
    for job in range(len(durations)):
        starts[job], at = free_at[0], 0
        done = starts[job] + durations[job]
        while 2 * at + 1 < len(free_at):
            child = 2 * at + 1
            child += child + 1 < len(free_at) and free_at[child + 1] < free_at[child]
            if done <= free_at[child]:
                break
            free_at[at], at = free_at[child], child
        free_at[at] = done
    return starts


def how_many(count: float) -> str:
    """A number of crews or vehicles for a description, or "unlimited"."""
    return "unlimited" if math.isinf(count) else f"{count:,.0f}"
