"""Statistics of a sample of losses."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..scenarios.arrays import Floats


class Estimate(NamedTuple):
    """A mean, and the ends of its 95% interval."""

    mean: float
    low: float
    high: float


def estimate(values: Floats) -> Estimate:
    """The mean of independent values, with Student's interval. NaN where there are too few."""
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan, math.nan, math.nan)
    mean = float(values.mean())
    error = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))
    return Estimate(mean, mean - error, mean + error)


def quantile(values: Floats, level: float) -> float:
    """The least value that at least the share `level` of the values do not exceed."""
    return float(np.quantile(values, level, method="inverted_cdf"))


def cvar(values: Floats, level: float) -> float:
    """The mean of the worst share 1 - `level`, with a value on the boundary counted in part."""
    threshold = quantile(values, level)
    return threshold + float(np.maximum(values - threshold, 0).mean()) / (1 - level)


def summarise(losses: Floats) -> dict[str, float]:
    """The mean with its interval, the quantiles, the CVaR and the largest of the losses."""
    levels = {"median": 0.5, "q90": 0.9, "q95": 0.95, "q99": 0.99}
    return {
        **estimate(losses)._asdict(),
        **{name: quantile(losses, level) for name, level in levels.items()},
        "cvar95": cvar(losses, 0.95),
        "largest_draw": float(losses.max()),
    }
