"""The scores of some policies, and the statistics that follow from them."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Self, cast

import numpy as np
import pandas as pd

from ..scenarios.arrays import Bools, Floats
from ..sim import WorstCase
from .scores.columns import Columns, Key, Kind
from .scores.scoring import Scored
from .scores.tallying import Tallied
from .simulated import MeasureBasis, SimulatedMeasures
from .statistics.estimates import RISK, ROUNDING, TAIL_LEVEL, Column, Estimate, Estimator


@dataclass(frozen=True, eq=False)
class Comparison:
    """The scores of some policies. Smaller is better, and `low` and `high` bound a 95% interval.

    Attributes
    ----------
    losses
        One row for each draw, and one column for each policy.
    worst
        Each policy's worst case.
    replications
        What the engine returned, with one row for each replication and policy. All replications
        are equally likely.
    probabilities
        If the hazard lists its scenarios, `losses` has a row for each, with these probabilities.
    weights
        The relative weight of each draw, under importance sampling.
    risk
        The chance that an interval misses. It is below 5% where the draws chose when to stop.
    outside
        Marks the draws that the uncertainty set does not hold, if that is known.
    basis
        The ranges of the engine's measures, and the approximations that sharpen their estimates.
    """

    losses: pd.DataFrame
    worst: Mapping[str, WorstCase]
    replications: pd.DataFrame
    probabilities: Floats | None = None
    weights: Floats | None = None
    risk: float = RISK
    outside: Bools | None = None
    basis: MeasureBasis = field(default_factory=MeasureBasis)

    @property
    def exact(self) -> bool:
        """Whether `losses` covers every scenario of the hazard, so that nothing is estimated."""
        return self.probabilities is not None

    @property
    def estimator(self) -> Estimator:
        """Gives weighted statistics, with intervals, of any one value for each draw."""
        return Estimator(self.probabilities if self.exact else self.weights, self.exact, self.risk)

    @property
    def names(self) -> list[str]:
        """The policies."""
        return list(self.first_draws.losses.columns)

    @property
    def count(self) -> int:
        """How many draws there are."""
        return len(self.losses)

    @property
    def is_weighted(self) -> bool:
        """Whether the draws have `weights`."""
        return self.weights is not None

    @property
    def knows_outside(self) -> bool:
        """Whether it is known which draws lie `outside`."""
        return self.first_draws.outside is not None

    @property
    def first_draws(self) -> "Comparison":
        """The scores on the draws that are held in memory, which are all but in a very long run."""
        return self

    @property
    def effective_draws(self) -> float:
        """How many plain draws the weighted ones are worth, for a mean."""
        if not self.names:
            return self.estimator.effective_draws(np.ones(len(self.losses), bool))
        values, estimator = self.column("loss", self.names[0])
        return estimator.effective_draws(np.ones(len(values), bool))

    def column(self, kind: Kind, *names: str) -> Column:
        """A value for each draw, such as the "loss" of a policy; in a very long run, by bin."""
        return Column(self._columns[cast(Key, (kind, *names))], self.estimator)

    def knows(self, precision: float) -> bool:
        """Whether every policy's mean is known to that fraction."""
        columns = (self.column("loss", name) for name in self.names)
        return all(estimator.knows(losses, precision) for losses, estimator in columns)

    def blend(
        self,
        means: Sequence[tuple[str, float]] = (),
        tails: Sequence[tuple[str, float]] = (),
        level: float = TAIL_LEVEL,
    ) -> Estimate:
        """A sum of multiples of policies' means and of their CVaRs, paired on the same draws."""
        return self.estimator.mean(self._blended(means, tails, level))

    def with_engine(self, replications: pd.DataFrame, basis: MeasureBasis) -> Self:
        """The same with these results of the engine."""
        vars(twin := copy.copy(self)).update(replications=replications, basis=basis)
        return twin

    @cached_property
    def policies(self) -> pd.DataFrame:
        """By policy: the statistics of its losses and its regret, and its worst case."""
        rows = {}
        for name in self.names:
            (losses, estimator), regret = self.column("loss", name), self.column("regret", name)
            row = estimator.summarize(losses) | {
                "largest_draw_number": estimator.largest(losses)[1]
            }
            if worst := self.worst.get(name):
                above = self.column("above", name).average() if worst.bound < math.inf else 0.0
                row |= {"worst": worst.loss, "worst_bound": worst.bound, "above_worst": above}
            rows[name] = (
                row
                | regret.mean().named("regret")
                | {
                    "largest_regret": regret.estimator.largest(regret.values)[0],
                    "share_best": self.column("best", name).average(),
                }
            )
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")

    @property
    def regret(self) -> pd.DataFrame:
        """How much more each policy (column) loses on each draw (row) than the best one there."""
        return self.losses.sub(self.losses.min(axis=1), axis=0)

    @cached_property
    def differences(self) -> pd.DataFrame:
        """For each pair of policies, the mean of a minus b on the same draws.

        `low` and `high` hold for that pair, and `joint_low` and `joint_high` for all pairs at once.
        """
        rows = [
            (a, b, *self.difference(a, b), *self.joint_difference(a, b)[1:])
            for a, b in combinations(self.names, 2)
        ]
        return pd.DataFrame(rows, columns=["a", "b", *Estimate._fields, "joint_low", "joint_high"])

    @cached_property
    def may_be_best(self) -> list[str]:
        """The policies that no other surely beats on average. They hold the best, at 95%."""
        pairs, means = (
            self.differences,
            {it: self.column("loss", it).average() for it in self.names},
        )
        rounding = ROUNDING * abs(min(means.values(), default=0))
        beaten = {*pairs["a"][pairs["joint_low"] > rounding]}
        beaten |= {*pairs["b"][pairs["joint_high"] < -rounding]}
        return sorted(set(self.names) - beaten, key=lambda name: (means[name], name))

    @property
    def measures(self) -> pd.DataFrame:
        """The mean of each of the engine's measures, over the replications to which it applies.

        An engine's approximation sharpens it, so it need not be the plain mean of `replications`.
        """
        return self._simulated.table()

    @cached_property
    def _simulated(self) -> SimulatedMeasures:
        return SimulatedMeasures(self.replications, self.basis)

    def difference(self, a: str, b: str, measure: str | None = None) -> Estimate:
        """The paired mean of policy `a` minus policy `b`: in loss, or in an engine's measure."""
        if measure is None:
            return self.column("difference", a, b).mean()
        return self._simulated.difference(a, b, measure)

    def joint_difference(self, a: str, b: str) -> Estimate:
        """The mean loss of `a` minus `b`, with an interval that holds for all pairs at once."""
        values, estimator = self.column("difference", a, b)
        return estimator.jointly(math.comb(len(self.names), 2)).mean(values)

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self.losses, self.worst, self.outside)

    def _blended(
        self, means: Sequence[tuple[str, float]], tails: Sequence[tuple[str, float]], level: float
    ) -> Floats:
        scores = np.zeros(len(self.losses))
        for name, factor in tails:
            scores += factor * self.estimator.tail_scores(self.losses[name].to_numpy(), level)
        for name, factor in means:
            scores += factor * self.losses[name].to_numpy()
        return scores


class TalliedComparison(Comparison):
    """One on more draws than are held in memory. Its statistics come from their tallies.

    `losses`, and all else that has an entry for each draw, is got from `whole` on first use.
    """

    def __init__(
        self,
        tallied: Tallied,
        worst: Mapping[str, WorstCase],
        risk: float,
        whole: Callable[[], Scored],
    ) -> None:
        vars(self).update(tallied=tallied, worst=worst, risk=risk, _whole=whole)
        vars(self).update(replications=pd.DataFrame(), basis=MeasureBasis())

    tallied: Tallied
    _whole: Callable[[], Scored]

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.names)} policies on {self.count:,} draws>"

    @cached_property
    def _scored(self) -> Scored:
        return self._whole()

    losses = cast(pd.DataFrame, property(lambda self: self._scored.losses))
    weights = cast(Floats | None, property(lambda self: self._scored.weights))
    outside = cast(Bools | None, property(lambda self: self._scored.outside))

    @property
    def count(self) -> int:
        """How many draws there are."""
        return self.tallied.draws

    @property
    def is_weighted(self) -> bool:
        """Whether the draws have `weights`."""
        return any(len(each.powers) > 1 for each in self.tallied.tallies.values())

    @cached_property
    def first_draws(self) -> Comparison:
        """The scores on the first million draws or so."""
        losses, weights, marks = self.tallied.first
        return Comparison(losses, self.worst, self.replications, None, weights, self.risk, marks)

    def column(self, kind: Kind, *names: str) -> Column:
        """A value for each bin of the tally."""
        if kind == "difference" and names[0] == names[1]:
            values, estimator = self.column("best", names[0])
            return Column(0 * values, estimator)
        key = cast(Key, (kind, *sorted(names)))
        values, estimator = self.tallied.tallies[key].column(self.risk)
        return Column(values if key[1:] == names else -values, estimator)

    def blend(
        self,
        means: Sequence[tuple[str, float]] = (),
        tails: Sequence[tuple[str, float]] = (),
        level: float = TAIL_LEVEL,
    ) -> Estimate:
        """The sum is that of all draws. Its interval takes their spread from the first ones."""
        total, first = 0.0, self.first_draws
        for name, factor in tails:
            losses, estimator = self.column("loss", name)
            total += factor * estimator.cvar(losses, level).mean
        total += sum(factor * self.column("loss", name).average() for name, factor in means)
        return first.estimator.around(total, first._blended(means, tails, level), self.count)
