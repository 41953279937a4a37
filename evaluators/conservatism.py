"""Is a robust plan too cautious, or not cautious enough?"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..scenarios.settings import Amount, checked
from .comparison import Comparison
from .formatting import Unit, percent, rounded, with_span
from .scores.columns import guarantee_of
from .statistics.estimates import ROUNDING, SHARE_ROUNDING, TAIL_LEVEL, Estimate, exceeds

Verdict = Literal["too cautious", "balanced", "under-protected", "dominated", "not enough draws"]
Level = Annotated[float, Field(gt=0, lt=1)]
_LEAST_IN_TAIL = 10  # draws, below which the CVaR's interval cannot be trusted


class Thresholds:
    """The rule behind a verdict. A condition counts only if its whole interval meets it.

    Parameters
    ----------
    max_exceed
        The share of draws that may cost more than the guarantee.
    max_price
        The fraction by which the mean loss may rise, with no question asked.
    min_return
        Beyond that, how much CVaR each unit of added mean loss has to buy.
    level
        That of the CVaR.
    """

    @checked
    def __init__(
        self,
        *,
        max_exceed: Annotated[float, Field(gt=0, le=1)] = 0.01,
        max_price: Amount = 0.05,
        min_return: Amount = 1,
        level: Level = TAIL_LEVEL,
    ) -> None:
        self.max_exceed, self.max_price = max_exceed, max_price
        self.min_return, self.level = min_return, level

    @property
    def description(self) -> str:
        """The rule in words."""
        return (
            "A plan is dominated if it loses more on average, and no less in its tail or its worst "
            f"case. Otherwise it is under-protected if over {percent(self.max_exceed)} of the "
            "draws cost more than its guarantee. Otherwise it is too cautious if it adds over "
            f"{percent(self.max_price)} to the mean loss and takes less than {self.min_return:g} "
            f"off the CVaR {percent(self.level)} for each 1 added, and else balanced. Where an "
            "interval straddles a threshold that matters, there are not enough draws."
        )


@dataclass(frozen=True)
class Conservatism:
    """A policy's guarantee against the draws, and what it pays for it against a `reference`.

    Attributes
    ----------
    guarantee
        Its worst case. Unless that is `proven`, it is only the worst that a search found.
    outside_set, exceeds_guarantee, reaches_guarantee
        Shares of the draws.
    per_year
        How many draws a year brings; 0 if that is not known.
    price
        Its mean loss minus `reference_mean`, which is that of the reference.
    cvar_protection, worst_protection
        The reference's CVaR and worst case minus its own.
    """

    policy: str
    reference: str
    verdict: Verdict
    reason: str
    guarantee: float
    proven: bool
    largest_draw: float
    outside_set: Estimate | None
    exceeds_guarantee: Estimate
    reaches_guarantee: Estimate
    per_year: float
    price: Estimate
    reference_mean: float
    cvar_protection: Estimate
    worst_protection: float
    thresholds: Thresholds

    @property
    def return_period(self) -> Estimate:
        """The mean number of draws between two that cost at least the guarantee."""
        share, low, high = self.reaches_guarantee
        return Estimate(*(1 / each if each else math.inf for each in (share, high, low)))

    @property
    def return_years(self) -> Estimate | None:
        """The same in years, if the hazard has a rate."""
        if not self.per_year:
            return None
        return Estimate(*(each / self.per_year for each in self.return_period))

    def sentences(self, unit: str | Unit, scope: str = "") -> list[str]:
        """The verdict and its grounds, for a planner. `scope` names the uncertainty set."""
        unit = Unit(unit) if isinstance(unit, str) else unit
        opening = f"{self.policy} is {self.verdict}"
        if self.verdict == "not enough draws":
            opening = f"There are not enough draws to judge {self.policy}"
        kind = "guarantees at most" if self.proven else "was found to lose as much as"
        return [
            f"{opening}: {self.reason}.",
            f"{f'Over {scope}, it' if scope else 'It'} {kind} "
            f"{unit.named(unit.figure(self.guarantee))}. {self._rarity()}",
            self._trade(unit),
        ]

    @property
    def numbers(self) -> dict[str, float]:
        """The figures by name, with the ends of their intervals."""
        unknown = Estimate(math.nan, math.nan, math.nan)
        return {
            "guarantee": self.guarantee,
            "largest_draw": self.largest_draw,
            **(self.outside_set or unknown).named("outside_set"),
            **self.exceeds_guarantee.named("exceeds_guarantee"),
            **self.return_period.named("return_period"),
            **(self.return_years or unknown).named("return_years"),
            **self.price.named("price_of_robustness"),
            "reference_mean": self.reference_mean,
            **self.cvar_protection.named("cvar_protection"),
            "worst_protection": self.worst_protection,
        }

    def to_dict(self) -> dict[str, Any]:
        """What `conservatism --json` prints. Unknown or endless figures are None."""
        plain = "policy", "reference", "verdict", "reason", "proven"
        return {
            **{key: getattr(self, key) for key in plain},
            **{key: value if math.isfinite(value) else None for key, value in self.numbers.items()},
            "thresholds": vars(self.thresholds),
            "rule": self.thresholds.description,
        }

    def _rarity(self) -> str:
        period, years = self.return_period, self.return_years
        if math.isinf(period.low):
            return "The hazard never costs that much."
        if math.isinf(period.mean):
            in_years = f", or {rounded(years.low)} years" if years else ""
            return (
                f"No draw costs that much: it is rarer than once in {rounded(period.low)} "
                f"draws{in_years}."
            )
        in_years = f", or about {rounded(years.mean)} years" if years else ""
        return f"A loss that large comes once in {with_span(period, rounded)} draws{in_years}."

    def _trade(self, unit: Unit) -> str:
        if self.policy == self.reference:
            return "It is its own reference, so it has no price."

        def change(amount: float, error: float = 0.0) -> str:
            side = "more" if amount > 0 else "less"
            return f"{unit.figure(abs(amount), error)} {side}" if amount else "the same"

        price, tail, mean = self.price, self.cvar_protection, self.reference_mean
        share = f" ({percent(abs(price.mean / mean))})" if mean and price.mean else ""
        return (
            f"Against {self.reference}, it loses {change(price.mean, price.reach)}{share} on "
            f"average, {change(-tail.mean, tail.reach)} in the worst "
            f"{percent(1 - self.thresholds.level)} of the draws, and "
            f"{change(-self.worst_protection)} in the worst case."
        )


def judge_conservatism(
    comparison: Comparison,
    policy: str,
    reference: str,
    thresholds: Thresholds | None = None,
    *,
    per_year: float = 0.0,
) -> Conservatism:
    """Judge `policy` against `reference`, the plan for the least mean loss.

    `comparison` holds both, with their worst cases. `per_year` is the rate of draws.
    """
    rule, worst = thresholds or Thresholds(), comparison.worst[policy]
    above, mean = (
        comparison.column("above", policy).share(),
        comparison.column("loss", reference).average(),
    )
    bought = [(reference, 1), (policy, -1)]
    protection = comparison.blend(tails=bought, level=rule.level)
    price, rounding = comparison.difference(policy, reference), ROUNDING * abs(mean)
    is_safer = bool(exceeds(np.array(comparison.worst[reference].bound), worst.loss))
    verdict, reason = _decide(
        rule,
        above,
        overpaid=comparison.blend(
            [(policy, 1), (reference, -1 - math.copysign(rule.max_price, mean))]
        ),
        surplus=comparison.blend(
            [(reference, rule.min_return), (policy, -rule.min_return)], bought, rule.level
        ),
        has_tail=comparison.exact or comparison.count * (1 - rule.level) >= _LEAST_IN_TAIL,
        tail_alone=protection if price.low > rounding and not is_safer else None,
        rounding=rounding,
    )
    return Conservatism(
        policy=policy,
        reference=reference,
        verdict=verdict,
        reason=reason,
        guarantee=guarantee_of(worst),
        proven=math.isfinite(worst.bound),
        largest_draw=float(comparison.policies["largest_draw"][policy]),
        outside_set=comparison.column("outside").share() if comparison.knows_outside else None,
        exceeds_guarantee=above,
        reaches_guarantee=comparison.column("reaches", policy).share(),
        per_year=per_year,
        price=price,
        reference_mean=mean,
        cvar_protection=protection,
        worst_protection=comparison.worst[reference].loss - worst.loss,
        thresholds=rule,
    )


def _decide(
    rule: Thresholds,
    above: Estimate,
    overpaid: Estimate,
    surplus: Estimate,
    has_tail: bool,
    tail_alone: Estimate | None,
    rounding: float,
) -> tuple[Verdict, str]:
    """`overpaid` is the price beyond `max_price`; `surplus` the protection beyond `min_return`.

    `tail_alone` is the protection in CVaR of a plan that costs more, with no better worst case.
    """
    exceeding = f"{with_span(above, percent)} of the draws cost more than its guarantee"
    allowed, price = f"only {percent(rule.max_exceed)} may", percent(rule.max_price)
    too_costly = has_tail and overpaid.low > rounding and surplus.high < -rounding
    # At a high price, a protection that cannot be told from none counts as none.
    if has_tail and tail_alone and (tail_alone.low if too_costly else tail_alone.high) <= rounding:
        return "dominated", "it loses more on average, and no less in bad draws or the worst case"
    if above.low > rule.max_exceed + SHARE_ROUNDING:
        also = "; nor does it save enough in bad draws to repay its price" if too_costly else ""
        return "under-protected", f"{exceeding}, and {allowed}{also}"
    costly = f"it adds over {price} to the mean loss"
    if above.high > rule.max_exceed + SHARE_ROUNDING:
        return "not enough draws", f"{exceeding}, and {allowed}"
    if not has_tail:
        return "not enough draws", f"fewer than {_LEAST_IN_TAIL} lie in the tail"
    holds = f"its guarantee holds in {percent(1 - rule.max_exceed)} of the draws or more"
    if overpaid.high <= rounding:
        return "balanced", f"{holds}, and it adds at most {price} to the mean loss"
    if surplus.low >= -rounding:
        return "balanced", f"{holds}, and what it saves in bad draws repays what it adds on average"
    if too_costly:
        return "too cautious", f"{costly}, and saves too little in bad draws to repay that"
    doubt = "they do not show whether what it saves in bad draws repays its price"
    return "not enough draws", doubt
