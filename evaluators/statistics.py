"""Statistics of a sample of losses."""

import math
from typing import NamedTuple

from scipy.special import betaincinv, stdtrit

from ..scenarios.arrays import Bools, Floats
from ..scenarios.sets import cvar, quantile


class Estimate(NamedTuple):
    """A mean, and the ends of its 95% interval."""

    mean: float
    low: float
    high: float


def estimate(values: Floats, probabilities: Floats | None = None) -> Estimate:
    """The mean of independent values, with Student's interval. NaN where there are too few.

    With `probabilities` the values are a whole distribution, and the mean is exact.
    """
    if probabilities is not None:
        return Estimate(*[float(probabilities @ values)] * 3)
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan, math.nan, math.nan)
    mean = float(values.mean())
    error = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))
    return Estimate(mean, mean - error, mean + error)


def estimate_share(marks: Bools, probabilities: Floats | None = None) -> Estimate:
    """The share of marked draws, with Clopper and Pearson's interval, which holds near 0 too."""
    if probabilities is not None:
        return estimate(marks.astype(float), probabilities)
    hits, misses = int(marks.sum()), int((~marks).sum())
    low = betaincinv(hits, misses + 1, 0.025) if hits else 0
    high = betaincinv(hits + 1, misses, 0.975) if misses else 1
    return Estimate(hits / len(marks), float(low), float(high))


def summarise(losses: Floats, probabilities: Floats | None = None) -> dict[str, float]:
    """The mean with its interval, the quantiles, the CVaR and the largest of the losses."""
    levels = {"median": 0.5, "q90": 0.9, "q95": 0.95, "q99": 0.99}
    return {
        **estimate(losses, probabilities)._asdict(),
        **{name: quantile(losses, level, probabilities) for name, level in levels.items()},
        "cvar95": cvar(losses, 0.95, probabilities),
        "largest_draw": float(losses.max()),
    }
