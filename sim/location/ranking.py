"""Which crossings matter most to a plan."""

import numpy as np
import pandas as pd

from ...scenarios import Plan
from ...scenarios.failures import Outages
from ...scenarios.location import ReliableLocation


def rank_crossings(problem: ReliableLocation, plan: Plan, scenarios: Outages) -> pd.DataFrame:
    """A row for each crossing, the one whose bridge would save most first.

    `blocked` is its share of the `scenarios`, `saving` how far the mean loss would fall if it were
    never blocked, and `alone` how far the loss rises when nothing else is.
    """
    first, outages = len(problem.sites), scenarios.over(problem.parts).merged()
    losses, savings = problem.loss(plan, outages), []
    for part in range(first, len(problem.parts)):
        hit = outages.failed[:, part]
        bridged = outages.failed[hit]
        bridged[:, part] = False
        after = problem.loss(plan, Outages(bridged, problem.parts)) if hit.any() else 0
        savings.append(float(outages.weights[hit] @ (losses[hit] - after)))
    singles = np.eye(len(problem.parts) + 1, len(problem.parts), dtype=bool)[first:]
    *alone, calm = problem.loss(plan, Outages(singles, problem.parts))
    table = pd.DataFrame(
        {
            "crossing": problem.access.crossings,
            "blocked": outages.weights @ outages.failed[:, first:],
            "saving": savings,
            "alone": np.array(alone) - calm,
        }
    )
    return table.sort_values(["saving", "alone"], ascending=False, kind="stable", ignore_index=True)
