"""A comparison in words. No policy is called best unless the numbers separate it."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...evaluators.comparison import Comparison
from ...evaluators.decision import best_policy
from ...evaluators.formatting import Unit, joined, percent, span
from ...evaluators.statistics.estimates import FEW_BEHIND_SPREAD, ROUNDING, estimate_in
from ...scenarios.errors import counted, toml_setting
from ...scenarios.files.planfile import SolvedPlan
from ...sim import WorstCase

_FEW_DRAWS = 20  # a tail statistic that rests on fewer gets a caution


def verdict(comparison: Comparison, unit: Unit, scope: str = "") -> list[str]:
    """Which policy wins on average, and which in the worst case of the set named `scope`."""
    if not comparison.names:
        return ["No policy gave a feasible plan."]
    sentences = [_on_average(comparison, unit)]
    if comparison.worst:
        opening = f"In the worst of {scope}" if scope else "In the worst case"
        sentences.append(_in_the_worst_case(dict(comparison.worst), unit, opening))
        above = comparison.policies["above_worst"]
        if above.max() > 0:
            shares = span(percent, above.min(), above.max())
            sentences.append(
                f"The hazard reaches beyond the uncertainty set: depending on the policy, {shares} "
                "of the draws cost more than the worst case."
            )
    return sentences


def _on_average(comparison: Comparison, unit: Unit) -> str:
    table, best = comparison.policies, str(best_policy(comparison))
    others = [name for name in table["mean"].sort_values(kind="stable").index if name != best]
    mean = estimate_in(table.loc[best])
    loss = unit.named(unit.rough(mean))
    if not others:
        return f"On average, {best} has {loss}."
    leads = {other: comparison.joint_difference(other, best) for other in others}
    if close := [name for name in others if name in comparison.may_be_best]:
        if comparison.exact:
            return f"On average, {joined([best, *close])} tie: {loss}."
        if all(leads[other] == (0, 0, 0) for other in close):
            return f"On average, {joined([best, *close])} tie: {loss}, and the same on every draw."
        between = span(
            partial(unit.figure, error=mean.reach), mean.mean, table["mean"][close].max()
        )
        return (
            f"On average, {joined([best, *close])} cannot be told apart on these draws, at "
            f"{unit.named(between)}. More draws may separate them."
        )
    lead = leads[others[0]]
    basis = "exact" if comparison.exact else f"95% interval {unit.between(lead.low, lead.high)}"
    return (
        f"On average, {best} wins: {loss}, which is {unit.rough(lead)} less than {others[0]} "
        f"({basis})."
    )


def _in_the_worst_case(worst: dict[str, WorstCase], unit: Unit, opening: str) -> str:
    if all(math.isinf(each.bound) for each in worst.values()):
        found = span(unit.figure, *(pick(it.loss for it in worst.values()) for pick in (min, max)))
        return f"No worst case is proven. A search found losses of {unit.named(found)}."
    best, *others = sorted(worst, key=lambda name: worst[name].bound)
    bound = worst[best].bound
    loss = unit.named(unit.worst(worst[best].loss, bound))
    if not others:
        return f"{opening}, {best} has {loss}."
    if close := [name for name in others if worst[name].loss <= bound + ROUNDING * abs(bound)]:
        names = joined([best, *close])
        if all(worst[name].bound == worst[name].loss for name in (best, *close)):
            return f"{opening}, {names} tie: {loss}."
        return f"{opening}, the search ran out of time before it could separate {names}."
    second = min(others, key=lambda name: worst[name].loss)
    against = unit.worst(worst[second].loss, worst[second].bound)
    return f"{opening}, {best} wins: {loss}, against {against} for {second}."


def left_out_sentence(omissions: Sequence[str]) -> str:
    """What a study does not count or only assumes, to follow "Left out:" or "Assumed:"."""
    return f"{'; '.join(omissions)}." if omissions else ""


def broken_bounds(comparison: Comparison) -> list[str]:
    """A caution if a draw inside the uncertainty set costs more than the proven worst case."""
    if not comparison.knows_outside:
        return []
    for name in comparison.worst:
        marks, estimator = comparison.column("refutes", name)
        if count := estimator.count_of(marks > 0):
            return [
                f"The worst case of {name} is wrong: it is exceeded in {counted(count, 'draw')} "
                "inside the uncertainty set. Correct the adversary's bound, or its sizes."
            ]
    return []


def thin_tails(comparison: Comparison) -> list[str]:
    """Which statistics rest on few draws."""
    if comparison.exact or not comparison.names:
        return []
    policies = comparison.policies
    remedy = "Take more draws"
    if not comparison.is_weighted:
        remedy += f", or set {toml_setting('sampling', value='importance')}"
    for name in policies.index:
        losses, estimator = comparison.column("loss", name)
        if not np.ptp(losses):
            return [
                f"{name} loses the same on all {comparison.count:,} draws, so its intervals know "
                f"nothing of rarer ones. {remedy}."
            ]
        above = losses > policies["q95"][name]
        for marks, what in (
            (above, "The CVaR rests"),
            (losses >= policies["q99"][name], "The 99% quantile rests"),
        ):
            if 0 < (count := estimator.effective_draws(marks)) < _FEW_DRAWS:
                return [f"{what} on only {counted(round(count), 'draw')}. {remedy}."]
        if (count := estimator.draws_behind_spread(losses)) < FEW_BEHIND_SPREAD:
            return [
                f"Nearly all the spread of {name} comes from about "
                f"{counted(round(count), 'draw')}, so its intervals may be too short. {remedy}."
            ]
    return []


def imprecise(comparison: Comparison, precision: float | None) -> list[str]:
    """A caution if the draws ran out before every mean was known to the `precision` asked for."""
    if not precision or comparison.knows(precision):
        return []
    return [
        f"The means are not known to {percent(precision)} after {comparison.count:,} draws. Raise "
        "'max_draws'."
    ]


def one_plan(name: str) -> str:
    """The caution for a randomized optimizer that was run once."""
    return (
        f"{name} uses random numbers, and its scores are those of one plan. "
        f"To make more, set {toml_setting('policies', name, 'repeats', value=10)}."
    )


def failure(name: str, solved: SolvedPlan) -> str:
    """Why a policy has no scores."""
    return f"{name} ({solved.status}): {solved.message or 'It gave no reason.'}"
