"""Engines play disasters out in time, and measure what the optimizers' models leave out."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
import simpy

from ..scenarios import Plan


class Engine(Protocol):
    """A SimPy model of one problem under one hazard.

    For `replay`, it may also have `timeline(plan, scenario, rng) -> Timeline`.
    """

    @property
    def description(self) -> str:
        """What one replication is and what it assumes, for the report."""

    @property
    def measures(self) -> Mapping[str, str]:
        """The label of each measure, by its key."""

    def replicate(self, plan: Plan, rng: np.random.Generator) -> Mapping[str, float]:
        """The measures of one replication; NaN where one does not apply.

        Generators in the same state must bring the same disasters, whatever the plan.
        """


@dataclass(frozen=True, eq=False)
class Timeline:
    """One scenario played out. Each row of `states` holds from its time, the index, to the next."""

    clock: str
    unit: str
    states: pd.DataFrame


def watch(env: simpy.Environment, read: Callable[[], Mapping[str, float]]) -> pd.DataFrame:
    """Run `env` to its end, and give what `read` says after each moment at which it changes."""
    states = {env.now: dict(read())}
    while env.peek() < math.inf:
        env.step()
        states[env.now] = dict(read())
    table = pd.DataFrame.from_dict(states, orient="index").astype(float)
    return table[table.ne(table.shift()).any(axis=1)]
