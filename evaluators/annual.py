"""Losses per year and by return period, from losses per draw and the rate of draws.

With the rate r, a loss L on each draw, and the part U of it that is there without any event:

    annual loss            r E[L - U]
    T-year return level    the quantile of L - U that the share 1 / (r T) of the draws exceed

So an event that bad or worse comes once in T years, on average. Each event meets the plan whole.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..scenarios import Plan, Problem
from ..scenarios.arrays import Bools, Floats
from ..sim.rate import Rate
from .comparison import Comparison
from .statistics.estimates import ROUNDING, Estimate

RETURN_YEARS = (10, 25, 50, 100, 250, 500, 1000, 2500, 10_000)
_FEWEST_BEYOND = 10  # draws above a level. With fewer it is little more than the largest draw
_RESIDUE = 1e-12  # of the upfront loss: what rounding leaves when it is taken off again
_UNKNOWN = Estimate(math.nan, math.nan, math.nan)
_BY_RATE = ["rate_low", "rate_high"]


def upfront_loss(problem: Problem, plan: Plan) -> float:
    """The part of every loss that is there without any event; 0 unless the problem says."""
    return float(problem.upfront_loss(plan)) if hasattr(problem, "upfront_loss") else 0.0


@dataclass(frozen=True, eq=False)
class AnnualLosses:
    """What a `comparison` comes to at a `rate`, without each policy's `upfront` loss.

    In both tables `low` and `high` bound the sampling error, at the best estimate of the rate.
    `rate_low` and `rate_high` are the estimate at the two ends of the rate's own interval.
    """

    comparison: Comparison
    rate: Rate
    upfront: Mapping[str, float]

    @cached_property
    def means(self) -> pd.DataFrame:
        """By policy: `upfront`, and the `mean` loss per year."""
        rows = {}
        for name, scores in self.comparison.policies.iterrows():
            once = self.upfront.get(str(name), 0.0)
            each = _less(np.array([scores[key] for key in Estimate._fields]), once)
            if _less(self.comparison.column("loss", str(name)).values, once).min() >= 0:
                each = each.clip(min=0)  # a heavy tail can stretch the interval below any loss
            rows[name] = [once, *(self.rate.per_year * each), *sorted(self._ends * each[0])]
        columns = ["upfront", *Estimate._fields, *_BY_RATE]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("policy")

    @cached_property
    def return_levels(self) -> pd.DataFrame:
        """By policy and `years`: the `loss`, which is NaN where too few draws reach that far."""
        years, rows = np.array(RETURN_YEARS, dtype=float), []
        for name in self.comparison.names:
            rates = np.append(self.rate.per_year, self._ends)
            levels = self._levels(name, np.outer(rates, years).ravel()).reshape(3, len(years), 3)
            known = self._is_known(name, years)
            for at, period in enumerate(RETURN_YEARS):
                values = [*levels[0, at], *levels[1:, at, 0]]
                rows.append([name, period, *(values if known[at] else [math.nan] * len(values))])
        return pd.DataFrame(rows, columns=["policy", "years", "loss", "low", "high", *_BY_RATE])

    def curve(self, name: str, points: int = 120) -> tuple[Floats, Floats]:
        """Return periods in years, as far as the draws reach, and one policy's levels at them."""
        shortest = max(1 / self.rate.per_year, 1)
        years = np.geomspace(shortest, max(RETURN_YEARS[-1], 100 * shortest), points)
        years = years[self._is_known(name, years)]
        return years, self._levels(name, self.rate.per_year * years, intervals=False)[:, 0]

    @property
    def _ends(self) -> Floats:
        return np.array([self.rate.low, self.rate.high], dtype=float)

    def _levels(self, name: str, events: Floats, intervals: bool = True) -> Floats:
        """Rows (level, low, high) of the loss that one in so many `events` exceeds."""
        losses, estimator = self.comparison.column("loss", name)
        comes = events > 1  # in a shorter time than that between events, nothing is lost
        levels = np.where(np.isnan(events)[:, None], _UNKNOWN, 0.0)
        found = estimator.quantiles(losses, 1 - 1 / events[comes], intervals=intervals)
        levels[comes] = _less(np.reshape(found, (-1, 3)), self.upfront.get(name, 0.0))
        # An open end still cannot pass below the loss of a time without events.
        levels[np.isneginf(levels)] = min(0.0, losses.min() - self.upfront.get(name, 0.0))
        return levels

    def _is_known(self, name: str, years: Floats) -> Bools:
        known = years <= (self.rate.longest_years or math.inf)
        if self.comparison.exact:
            return known
        losses, estimator = self.comparison.column("loss", name)
        share = estimator.share_of_largest(losses, _FEWEST_BEYOND)
        return known & (self.rate.per_year * years * share <= 1 + ROUNDING)


def _less(losses: Floats, upfront: float) -> Floats:
    """Losses less the part paid up front, where rounding leaves no crumbs."""
    rest = losses - upfront
    return np.where(abs(rest) <= _RESIDUE * abs(upfront), 0.0, rest)
