"""A comparison in words. No policy is called best unless the numbers separate it."""

import math

from ..sim import Worst
from .comparison import Comparison


def figure(value: float | None) -> str:
    """A number for people: four significant digits, or more if it is whole and large."""
    if value is None or math.isnan(value):
        return "n/a"
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value + 0.0:.4g}"


def percent(share: float) -> str:
    """A share as a percentage that shows 0% only for none."""
    return f"{100 * share:.2g}%" if share < 0.1 else f"{100 * share:.3g}%"


def worst_figure(loss: float, bound: float) -> str:
    """A worst case, or the range that it lies in if the search ran out of time."""
    return figure(loss) if bound <= loss else f"{figure(loss)} to {figure(bound)}"


def verdict(comparison: Comparison, unit: str) -> list[str]:
    """Which policy wins on average and which in the worst case, in a sentence each."""
    if not len(comparison.losses.columns):
        return ["No policy gave a feasible plan."]
    sentences = [_on_average(comparison, unit)]
    if comparison.worst:
        sentences.append(_in_the_worst_case(dict(comparison.worst), unit))
        above = comparison.policies["above_worst"]
        if above.max() > 0:
            shares = " to ".join(dict.fromkeys([percent(above.min()), percent(above.max())]))
            sentences.append(
                f"The hazard reaches beyond the uncertainty set: {shares} of the draws cost a "
                "policy more than its worst case."
            )
    return sentences


def _on_average(comparison: Comparison, unit: str) -> str:
    means = comparison.policies["mean"].sort_values(kind="stable")
    best, *others = means.index
    loss = f"{figure(means.iloc[0])} {unit}"
    if not others:
        return f"On average, {best} has {loss}."
    leads = {other: comparison.difference(other, best) for other in others}
    if close := [name for name, lead in leads.items() if not lead.low > 1e-9 * abs(means.iloc[0])]:
        if comparison.exact:
            return f"On average, {_names([best, *close])} tie: {loss}."
        if all(leads[other] == (0, 0, 0) for other in close):
            return f"On average, {_names([best, *close])} tie: {loss}, and the same on every draw."
        span = " to ".join(dict.fromkeys(map(figure, (means.iloc[0], means[close].max()))))
        return (
            f"On average, {_names([best, *close])} cannot be told apart on these draws, at {span} "
            f"{unit}. More draws may separate them."
        )
    lead = leads[others[0]]
    basis = (
        "exact" if comparison.exact else f"95% interval {figure(lead.low)} to {figure(lead.high)}"
    )
    return (
        f"On average, {best} wins: {loss}, which is {figure(lead.mean)} less than {others[0]} "
        f"({basis})."
    )


def _in_the_worst_case(worst: dict[str, Worst], unit: str) -> str:
    best, *others = sorted(worst, key=lambda name: worst[name].bound)
    bound = worst[best].bound
    loss = f"{worst_figure(worst[best].loss, bound)} {unit}"
    if not others:
        return f"In the worst case, {best} has {loss}."
    if close := [name for name in others if worst[name].loss <= bound + 1e-9 * abs(bound)]:
        names = _names([best, *close])
        if all(worst[name].bound == worst[name].loss for name in (best, *close)):
            return f"In the worst case, {names} tie: {loss}."
        return f"In the worst case, the search ran out of time before it could separate {names}."
    second = min(others, key=lambda name: worst[name].loss)
    against = worst_figure(worst[second].loss, worst[second].bound)
    return f"In the worst case, {best} wins: {loss}, against {against} for {second}."


def _names(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}"
