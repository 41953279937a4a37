"""Engines play disasters out in time, and measure what the optimizers' models leave out."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from ..scenarios import Plan


class Engine(Protocol):
    """A SimPy model of one problem under one hazard."""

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
