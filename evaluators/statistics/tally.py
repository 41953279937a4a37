"""The distribution of one value for each of any number of draws, in a table that does not grow.

Values whose distance from an `origin` has the same leading bits share a bin, as in DDSketch
(Masson, Rim and Lee, 2019). A bin keeps its least, mean and largest value, and sums of its draws'
weights. So the overall mean and both ends are exact, and so is a quantile whose bin holds only one
value. Any other quantile is off by less than the bin's width, which is the share 2**-bits of its
distance from the origin. The ends of its interval are widened to the edges of their bins.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints
from .estimates import RISK, SHARE_ROUNDING, Column, Estimate, Estimator, ranks_around

FINE_BITS = 12  # bins of 0.025%, for losses; a hundred million draws know a quantile no better
COARSE_BITS = 7  # where only means matter; the variance is then off by some millionths
_MANTISSA_BITS = 52
_POWERS = 5  # of the weights, from 0 to 4, as far as a kurtosis needs them


class Tally(NamedTuple):
    """By bin, in rising order: its key, its values, and `powers`, the sums of the weights' powers.

    Without weights, `powers` has only its first row, which counts the draws.
    """

    keys: Ints
    low: Floats
    mean: Floats
    high: Floats
    powers: Floats
    heaviest: float  # of the weights
    at_largest: int  # the number of the first draw with the largest value

    @classmethod
    def of(
        cls, values: Floats | Bools, weights: Floats | None, first: int, origin: float, bits: int
    ) -> "Tally":
        """That of consecutive draws, from the number `first` on."""
        at_largest = first + int(values.argmax())
        if weights is None and values.dtype == bool:
            counts = np.array([len(values) - (marked := np.count_nonzero(values)), marked], float)
            both = np.flatnonzero(counts).astype(float)
            return cls(_keys(both, bits), both, both, both, counts[None, counts > 0], 1, at_largest)
        numbers: Floats = np.asarray(values, np.float64)
        if weights is None:
            ranked, powers, heaviest = np.sort(numbers), np.ones((1, len(values))), 1.0
        else:
            order, heaviest = np.argsort(numbers, kind="stable"), float(weights.max())
            ranked, powers = numbers[order], np.vander(weights[order], _POWERS, increasing=True).T
        keys = _keys(ranked - origin, bits)
        return cls(keys, ranked, ranked, ranked, powers, heaviest, at_largest)._binned()

    @classmethod
    def joined(cls, parts: Sequence["Tally"]) -> "Tally":
        """That of all their draws. The parts have one origin, and come in the draws' order."""
        rows, top = max(len(each.powers) for each in parts), max(parts, key=lambda it: it.high[-1])
        powers = np.hstack([np.broadcast_to(it.powers, (rows, len(it.keys))) for it in parts])
        keys, low, mean, high = (np.concatenate([each[at] for each in parts]) for at in range(4))
        order, heaviest = np.argsort(keys, kind="stable"), max(each.heaviest for each in parts)
        bins = keys[order], low[order], mean[order], high[order], powers[:, order]
        return cls(*bins, heaviest, top.at_largest)._binned()

    def column(self, risk: float) -> Column:
        """The bins' means, and an estimator that counts each as its draws."""
        return Column(self.mean, TallyEstimator(self.power(1), risk=risk, tally=self))

    def power(self, exponent: int) -> Floats:
        """By bin, the sum of the weights to that power."""
        return np.asarray(self.powers[min(exponent, len(self.powers) - 1)])

    def _binned(self) -> "Tally":
        """The same with one entry for each key."""
        starts = np.append(0, np.flatnonzero(np.diff(self.keys)) + 1)
        low, high = np.minimum.reduceat(self.low, starts), np.maximum.reduceat(self.high, starts)
        powers = np.add.reduceat(self.powers, starts, axis=1)
        binned = self._replace(keys=self.keys[starts], low=low, high=high, powers=powers)
        total, weight = np.add.reduceat(self.power(1) * self.mean, starts), binned.power(1)
        mean = np.divide(total, weight, out=low.copy(), where=weight > 0)
        return binned._replace(mean=mean.clip(low, high))


def _keys(offsets: Floats, bits: int) -> Ints:
    """They rise with the offsets, since the bits of a float sort as it does."""
    sizes = np.abs(offsets).view(np.int64) >> (_MANTISSA_BITS - bits)
    return np.where(offsets < 0, -sizes, sizes)


@dataclass(frozen=True, eq=False)
class TallyEstimator(Estimator):
    """Takes one value for each bin of a `tally`: its mean, or a function of that."""

    weights: Floats | None = None
    risk: float = RISK
    tally: Tally = field(kw_only=True)

    def count(self, values: Floats | Bools) -> int:
        """How many draws the bins hold."""
        return int(self.tally.power(0).sum())

    def count_of(self, marks: Bools) -> int:
        """How many draws the marked bins hold."""
        return int(self.tally.power(0)[marks].sum())

    def largest(self, values: Floats) -> tuple[float, int]:
        """The largest value of any draw, and that draw's number."""
        return float(self.tally.high[-1]), self.tally.at_largest

    def share_of_largest(self, values: Floats, count: int) -> float:
        """The weight of the `count` draws with the largest values, as a share of all."""
        draws, weights = (np.append(0, self.tally.power(it)[::-1].cumsum()) for it in (0, 1))
        return float(np.interp(count, draws, weights) / weights[-1])

    def effective_draws(self, marks: Bools) -> float:
        """How many plain draws those of the marked bins are worth."""
        weight, squares = (self.tally.power(each)[marks].sum() for each in (1, 2))
        return float(weight**2 / squares) if squares else 0.0

    def quantiles(
        self, values: Floats, levels: Iterable[float], *, intervals: bool = True
    ) -> list[Estimate]:
        """Those of the tallied values themselves."""
        shares = self.tally.power(1).cumsum() / self.tally.power(1).sum()

        def bin_of(share: float) -> int:
            return min(int(shares.searchsorted(share - SHARE_ROUNDING)), len(shares) - 1)

        def interval(level: float) -> Estimate:
            value = float(values[at := bin_of(level)])
            if not intervals:
                return Estimate(value, value, value)
            below, above = ranks_around(level, self._trials(np.arange(len(values)) < at), self.risk)
            low = self.tally.low[bin_of(below)] if below > 0 else -math.inf
            high = self.tally.high[bin_of(above)] if above <= 1 else math.inf
            return Estimate(value, min(float(low), value), max(float(high), value))

        return list(map(interval, levels))

    def _moments(self, values: Floats, mean: float) -> tuple[float, float, float]:
        count, scale = self.count(values), float(np.ptp(values))
        errors = (values - mean) / scale * count / self.tally.power(1).sum()
        second, third, fourth = (
            float((self.tally.power(it) * errors**it).sum()) / count for it in (2, 3, 4)
        )
        return scale * math.sqrt(second), third / second**1.5, fourth / second**2

    def _trials(self, marks: Bools) -> float:
        count, share = self.count(marks), self.average(marks)
        if len(self.tally.powers) == 1:
            return count
        if marks.all() or not marks.any():
            return float(self.tally.power(1).sum() / self.tally.heaviest)
        spread = self._moments(marks.astype(float), share)[0]
        return share * (1 - share) / spread**2 * (count - 1)
