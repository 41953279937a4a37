"""Estimates and intervals from draws that may be weighted, and whose losses may be skewed."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betainc, betaincinv, stdtrit

from ...scenarios.arrays import Bools, Floats
from ...scenarios.sets import quantile

RISK = 0.05  # that an interval misses
ROUNDING = 1e-9  # losses that differ by a smaller fraction are the same sum in another order
SHARE_ROUNDING = 1e-12  # a sum of probabilities may miss the share that it should equal by this
FEW_BEHIND_SPREAD = 10  # if fewer draws make up the variance, it is itself too uncertain to trust
TAIL_LEVEL = 0.95
_NO_SKEW = 1e-8  # below this, Hall's formula loses its digits to cancellation
_BLOCK = 2**15  # values at a time, so that millions need no copies
QUANTILES = {"median": 0.5, "q90": 0.9, "q95": 0.95, "q99": 0.99, "q999": 0.999}


class Estimate(NamedTuple):
    """A mean or another statistic, and the ends of its 95% interval."""

    mean: float
    low: float
    high: float

    @property
    def reach(self) -> float:
        """How far the interval extends on its longer side."""
        return max(self.high - self.mean, self.mean - self.low)

    def named(self, key: str) -> dict[str, float]:
        """The three numbers as `KEY`, `KEY_low` and `KEY_high`."""
        return {key: self.mean, f"{key}_low": self.low, f"{key}_high": self.high}


@dataclass(frozen=True, eq=False)
class Estimator:
    """Turns one value for each independent draw into an `Estimate`.

    Attributes
    ----------
    weights
        Relative, as importance sampling gives them. None for plain draws.
    exact
        The draws are a whole distribution, so that each interval is a point.
    risk
        The chance that an interval misses.
    """

    weights: Floats | None = None
    exact: bool = False
    risk: float = RISK

    def __post_init__(self) -> None:
        if self.weights is not None and not np.ptp(self.weights):
            object.__setattr__(self, "weights", None)

    def jointly(self, count: int) -> "Estimator":
        """One whose `count` intervals hold all at once (Bonferroni)."""
        return replace(self, risk=self.risk / max(count, 1))

    def on(self, rows: slice | Bools) -> "Estimator":
        """The estimator for some of the draws."""
        return self if self.weights is None else replace(self, weights=self.weights[rows])

    def count(self, values: Floats | Bools) -> int:
        """How many draws there are."""
        return len(values)

    def count_of(self, marks: Bools) -> int:
        """How many draws are marked."""
        return int(marks.sum())

    def largest(self, values: Floats) -> tuple[float, int]:
        """The largest value, and the number of its draw."""
        return float(values.max()), int(values.argmax())

    def share_of_largest(self, values: Floats, count: int) -> float:
        """The weight of the `count` draws with the largest values, as a share of all."""
        if self.weights is None or count >= len(values):
            return min(count / len(values), 1)
        largest = np.argpartition(values, -count)[-count:]
        return float(self.weights[largest].sum() / self.weights.sum())

    def effective_draws(self, marks: Bools) -> float:
        """How many plain draws the marked ones are worth (Kish)."""
        if self.weights is None or not marks.any():
            return float(marks.sum())
        return float(self.weights[marks].sum() ** 2 / (self.weights[marks] ** 2).sum())

    def draws_behind_spread(self, values: Floats) -> float:
        """How many draws make up the variance, in effect. Infinite if there is none."""
        if not np.ptp(values):
            return math.inf
        return self.count(values) / self._moments(values, self.average(values))[2]

    def average(self, values: Floats | Bools) -> float:
        """The weighted mean alone."""
        return float(np.average(values, weights=self.weights))

    def mean(self, values: Floats) -> Estimate:
        """The mean. NaN where there are too few values.

        Student's interval is too short on the side of a heavy tail. So it gets the degrees of
        freedom that the kurtosis leaves, and is stretched as far as Hall's (1992) skewed one.
        """
        mean = self.average(values) if len(values) else math.nan
        return self.around(mean, values, self.count(values))

    def around(self, mean: float, values: Floats, count: int) -> Estimate:
        """The `mean` of `count` draws, with an interval from how these `values` of some spread."""
        if self.exact or (count > 1 and not np.ptp(values)):
            return Estimate(mean, mean, mean)
        if count < 2:
            return Estimate(mean, math.nan, math.nan)
        spread, skewness, kurtosis = self._moments(values, self.average(values))
        skew = skewness / math.sqrt(count)
        freedom = min(count - 1, 2 * count / max(kurtosis - 1, ROUNDING))
        t, error = float(stdtrit(freedom, 1 - self.risk / 2)), spread / math.sqrt(count - 1)
        return Estimate(
            mean, mean - error * max(t, _hall(t, skew)), mean - error * min(-t, _hall(-t, skew))
        )

    def knows(self, values: Floats, precision: float) -> bool:
        """Whether the mean is known to that fraction, and not by the luck of a few draws."""
        if not np.ptp(values):  # then only a share of 3 / n of the draws can be different
            return self.exact or self.count(values) * precision >= 3
        mean, is_steady = self.mean(values), self.draws_behind_spread(values) >= FEW_BEHIND_SPREAD
        return (self.exact or is_steady) and mean.reach <= precision * abs(mean.mean)

    def share(self, marks: Bools) -> Estimate:
        """The share of marked draws, with Clopper and Pearson's interval, which holds near 0."""
        share = self.average(marks)
        if self.exact:
            return Estimate(share, share, share)
        return Estimate(share, *_binomial(share, self._trials(marks), self.risk))

    def quantile(self, values: Floats, level: float) -> Estimate:
        """The least value that the share `level` does not exceed. An open end is infinite."""
        return self.quantiles(values, [level])[0]

    def tail_scores(self, values: Floats, level: float = TAIL_LEVEL) -> Floats:
        """A score for each draw whose mean is the CVaR, so that CVaRs can be paired."""
        threshold = quantile(values, level, self.weights)
        return threshold + np.maximum(values - threshold, 0) / (1 - level)

    def cvar(self, values: Floats, level: float = TAIL_LEVEL) -> Estimate:
        """The mean of the worst share 1 - `level`."""
        return self.mean(self.tail_scores(values, level))

    def summarize(self, losses: Floats) -> dict[str, float]:
        """The mean, the quantiles and the CVaR with their intervals, and the largest loss."""
        row = self.mean(losses)._asdict()
        for key, each in zip(QUANTILES, self.quantiles(losses, QUANTILES.values()), strict=True):
            row |= each.named(key)
        return row | self.cvar(losses).named("cvar95") | {"largest_draw": self.largest(losses)[0]}

    summarise = summarize  # the released name

    def quantiles(
        self, values: Floats, levels: Iterable[float], *, intervals: bool = True
    ) -> list[Estimate]:
        """Several at once. An interval ends where that of the share below leaves the level.

        That is Woodruff's method. Without `intervals`, each is a point.
        """
        count = len(values)
        order = None if self.weights is None else np.argsort(values, kind="stable")
        ranked = np.sort(values) if order is None else values[order]
        weights = None if self.weights is None else self.weights[order]
        shares = None if weights is None else weights.cumsum() / weights.sum()

        def rank_of(share: float) -> int:
            share -= SHARE_ROUNDING
            rank = math.ceil(share * count) - 1 if shares is None else shares.searchsorted(share)
            return min(max(int(rank), 0), count - 1)

        def interval(level: float) -> Estimate:
            value = float(ranked[rank := rank_of(level)])
            if self.exact or not intervals:
                return Estimate(value, value, value)
            trials = (
                count if weights is None else Estimator(weights)._trials(np.arange(count) < rank)
            )
            below, above = ranks_around(level, trials, self.risk)
            low = ranked[rank_of(below)] if below > 0 else -math.inf
            high = ranked[rank_of(above)] if above <= 1 else math.inf
            return Estimate(value, min(float(low), value), max(float(high), value))

        return list(map(interval, levels))

    def _moments(self, values: Floats, mean: float) -> tuple[float, float, float]:
        """The deviation, skewness and kurtosis of the draws' influence on the mean."""
        scale, sums = float(np.ptp(values)), np.zeros(3)  # the scale keeps powers in range
        typical = 1 if self.weights is None else self.weights.mean()
        for start in range(0, len(values), _BLOCK):
            errors = (values[start : start + _BLOCK] - mean) / scale
            if self.weights is not None:
                errors *= self.weights[start : start + _BLOCK] / typical
            squares = errors * errors
            sums += squares.sum(), (squares * errors).sum(), (squares * squares).sum()
        second, third, fourth = (sums / len(values)).tolist()
        return scale * math.sqrt(second), third / second**1.5, fourth / second**2

    def _influence(self, errors: Floats) -> Floats:
        return errors if self.weights is None else errors * (self.weights / self.weights.mean())

    def _trials(self, marks: Bools) -> float:
        """The plain draws that would give a share as precise (Korn and Graubard)."""
        if self.weights is None:
            return len(marks)
        if marks.all() or not marks.any():  # the heaviest draw could have gone the other way
            return float(self.weights.sum() / self.weights.max())
        share = self.average(marks)
        variance = float((self._influence(marks.astype(float) - share) ** 2).mean())
        return share * (1 - share) / variance * (len(marks) - 1)


class Column(NamedTuple):
    """Values, and the estimator that knows how many draws each stands for, and of what weight."""

    values: Any
    estimator: Estimator

    def mean(self) -> Estimate:
        """The mean."""
        return self.estimator.mean(self.values)

    def average(self) -> float:
        """The same without its interval."""
        return self.estimator.average(self.values)

    def share(self) -> Estimate:
        """The share of the draws whose value is a mark."""
        return self.estimator.share(self.values > 0)


estimate = Estimator().mean


def exceeds(losses: Floats, limit: float | Floats) -> Bools:
    """Whether each loss is above `limit` by more than rounding."""
    return np.asarray(losses > limit + ROUNDING * np.abs(limit))


def ranks_around(level: float, trials: float, risk: float) -> tuple[float, float]:
    """The shares of the draws at which a quantile's interval ends; 0 or over 1 for an open end."""
    whole = max(int(trials), 1)
    fewest, most = (_binomial_quantile(each, whole, level) for each in (risk / 2, 1 - risk / 2))
    return fewest / whole, (most + 1) / whole


def estimate_in(row: Any, key: str = "") -> Estimate:
    """What `Estimate.named` put into a table's row; without a key, its mean, low and high."""
    keys = (key, f"{key}_low", f"{key}_high") if key else Estimate._fields
    return Estimate(*(float(row[each]) for each in keys))


def exceedance_curve(losses: Floats, weights: Floats | None) -> tuple[list[float], list[float]]:
    """Up to 300 losses, closer together in the tail, and the share of draws that reach each."""
    ranks = np.unique(np.geomspace(1, len(losses), 300).round().astype(int))
    if weights is None:
        return np.sort(losses)[-ranks].tolist(), (ranks / len(losses)).tolist()
    order = np.argsort(-losses)
    shares = weights[order].cumsum()[ranks - 1] / weights.sum()
    return losses[order[ranks - 1]].tolist(), shares.tolist()


def _hall(t: float, skew: float) -> float:
    """The studentized mean that Hall's transformation takes to `t`."""
    if abs(skew) < _NO_SKEW:
        return t
    return 3 / skew * (math.cbrt(1 + skew * (t - skew / 6)) - 1)


def _binomial(share: float, trials: float, risk: float) -> tuple[float, float]:
    hits, misses = share * trials, (1 - share) * trials
    low = betaincinv(hits, misses + 1, risk / 2) if hits > 0 else 0
    high = betaincinv(hits + 1, misses, 1 - risk / 2) if misses > 0 else 1
    return float(low), float(high)


def _binomial_quantile(share: float, trials: int, chance: float) -> int:
    """As `scipy.stats.binom.ppf`, whose import would double the start of every command."""
    return bisect_left(
        range(trials), share, key=lambda hits: float(betainc(trials - hits, hits + 1, 1 - chance))
    )
