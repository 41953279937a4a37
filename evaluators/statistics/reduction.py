"""Scenario reduction: a few scenarios that stand for many."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ...scenarios import Plan, Problem


def reduce_scenarios(problem: Problem, scenarios: Any, plans: Iterable[Plan], keep: int) -> Any:
    """At most `keep` of the scenarios, each with the probability of those that are nearest to it.

    Two scenarios are near if they cost each of `plans` about the same, so give varied plans.
    Selection is forward (Heitsch and Römisch): each pick most shortens the mean distance.
    """
    losses = np.column_stack([problem.loss(plan, scenarios) for plan in plans])
    distances, chances = cdist(losses, losses), scenarios.probabilities
    kept, nearest = list[int](), np.full(len(scenarios), np.inf)
    while len(kept) < keep and nearest[chances > 0].any():
        kept.append(int((np.minimum(distances, nearest) @ chances).argmin()))
        nearest = np.minimum(nearest, distances[kept[-1]])
    weights = np.bincount(distances[kept].argmin(axis=0), chances, len(kept))
    return replace(scenarios[kept], weights=weights)
