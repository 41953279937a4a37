"""How often a hazard's draws come, and how well that is known."""

import math
from dataclasses import dataclass
from typing import Any

from scipy.special import gammaincinv


@dataclass(frozen=True)
class Rate:
    """The draws of a hazard that an average year brings.

    Attributes
    ----------
    per_year
        Their number.
    draw
        What one draw is, such as "tornado". The draw "season" is a whole year.
    low, high
        A 95% interval for `per_year`, from the shortness of the record; None if it is not known.
        A year always has one season, so there they are factors on the number of its storms.
    basis
        Where the interval comes from, to follow the word "from".
    longest_years
        The longest return period that the draws can show, if they are a record replayed.
    """

    per_year: float
    draw: str = "event"
    low: float | None = None
    high: float | None = None
    basis: str = ""
    longest_years: float | None = None


def rate_of(hazard: Any) -> Rate | None:
    """A hazard's `rate`, or one made of its `per_year`; None if it has neither."""
    if isinstance(rate := getattr(hazard, "rate", None), Rate):
        return rate
    per_year = float(getattr(hazard, "per_year", None) or 0)
    return Rate(per_year) if 0 < per_year < math.inf else None


def count_interval(count: float) -> tuple[float, float]:
    """Garwood's 95% interval for the mean of a Poisson count, which need not be whole."""
    low = float(gammaincinv(count, 0.025)) if count > 0 else 0.0
    return low, float(gammaincinv(count + 1, 0.975))


def rate_from_count(per_year: float, draw: str, count: float, basis: str) -> Rate:
    """A rate that is known as well as one from `count` independent events."""
    low, high = count_interval(count)
    return Rate(per_year, draw, per_year * low / count, per_year * high / count, basis)
