"""The figures behind a recommendation: which plan, what it gains, and what might beat it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..scenarios.arrays import Floats
from ..scenarios.files.planfile import Claims
from .comparison import Comparison
from .statistics.estimates import ROUNDING, Estimate

_MUCH_SAFER = 0.05  # of the tail or the worst case; less would seldom change anybody's choice


@dataclass(frozen=True)
class Baseline:
    """The loss of doing nothing, and by policy how much less it loses on the same draws.

    `policy` is the one that does nothing, if the study has one. `first_draws` is the number of
    draws behind these figures, if that is less than the comparison's.
    """

    mean: Estimate
    cvar95: Estimate
    gains: Mapping[str, Estimate]
    policy: str | None = None
    first_draws: int | None = None

    @classmethod
    def of(cls, comparison: Comparison, losses: Floats) -> "Baseline":
        """From the `losses` of doing nothing on the first draws of a comparison."""
        first, held = slice(len(losses)), comparison.first_draws
        estimator, columns = held.estimator.on(first), held.losses.items()
        gains = {str(name): estimator.mean(losses - it.to_numpy()[first]) for name, it in columns}
        fewer = len(losses) if len(losses) < comparison.count else None
        return cls(estimator.mean(losses), estimator.cvar(losses), gains, None, fewer)

    @classmethod
    def of_policy(cls, comparison: Comparison, policy: str) -> "Baseline":
        """From the scores of a `policy` that does nothing."""
        losses, estimator = comparison.column("loss", policy)
        gains = {name: comparison.difference(policy, name) for name in comparison.names}
        return cls(estimator.mean(losses), estimator.cvar(losses), gains, policy)

    def to_dict(self) -> dict[str, Any]:
        """The same as plain data."""
        gains = {name: gain._asdict() for name, gain in self.gains.items()}
        ends = {"mean": self.mean._asdict(), "cvar95": self.cvar95._asdict()}
        return ends | {"gains": gains, "policy": self.policy, "first_draws": self.first_draws}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Baseline":
        """What `to_dict` stored."""

        def read(ends: Mapping[str, Any]) -> Estimate:
            return Estimate(*(math.nan if it is None else float(it) for it in ends.values()))

        gains = {name: read(gain) for name, gain in stored["gains"].items()}
        mean, cvar95 = read(stored["mean"]), read(stored["cvar95"])
        return cls(mean, cvar95, gains, stored["policy"], stored.get("first_draws"))

    def share_of_gain(self, name: str, amount: float) -> float:
        """An amount of mean loss as a share of a policy's gain; NaN if it gains nothing."""
        gain = self.gains[name].mean
        return amount / gain if gain > 0 else math.nan

    def gap_of_gain(self, comparison: Comparison, name: str, claims: Claims) -> float:
        """How much more a better plan might gain, by the solver's bound, as a share of the gain.

        It is NaN unless the objective is the mean, or a worst case that is known for doing nothing.
        """
        if claims.objective is None or claims.bound is None:
            return math.nan
        gap, worst = max(claims.objective - claims.bound, 0), comparison.worst
        if claims.criterion == "worst" and self.policy in worst:
            gain = worst[str(self.policy)].loss - worst[name].loss
            return gap / gain if gain > 0 else math.nan
        return self.share_of_gain(name, gap) if claims.criterion == "mean" else math.nan


def best_policy(comparison: Comparison) -> str | None:
    """The policy with the least mean loss. Of equal ones the safer wins, and then the first."""
    table = comparison.policies
    for key in ("mean", "worst", "cvar95"):
        if key in table:
            least = table[key].min()
            table = table[~(table[key] > least + ROUNDING * abs(least))]
    return str(table.index[0]) if len(table) else None


def safer_policy(comparison: Comparison, name: str) -> tuple[str, str] | None:
    """Another policy that surely loses much less, and in what: "worst" or "cvar95"."""
    if worst := comparison.worst:
        other, own = min(worst, key=lambda each: worst[each].bound), worst[name].loss
        if own - worst[other].bound > _MUCH_SAFER * abs(own):
            return other, "worst"
    tails = comparison.policies["cvar95"]
    other = str(tails.idxmin())
    saved = comparison.blend(tails=[(name, 1), (other, -1)])
    is_safer = saved.low > 0 and saved.mean > _MUCH_SAFER * abs(tails[name])
    return (other, "cvar95") if is_safer else None
