"""The recommendation in a few sentences, for a reader who has two minutes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ....evaluators.decision import safer_policy
from ....evaluators.formatting import Unit, joined, percent
from ....evaluators.statistics.estimates import Estimate, estimate_in
from ....scenarios import PlanTable
from ....scenarios.errors import counted
from ..analyses.stability import settledness
from ..results import Results, baseline_of, cost_unit, loss_unit
from ..verdict import left_out_sentence

FIRST_CAUTIONS = 2  # more would bury the decision, so the others come with the detail
_MOST_PARTS = 4  # of a cost, in one sentence
_NEGLIGIBLE_GAP = 1e-4  # of the gain


class Point(NamedTuple):
    """One side of the decision: its `label`, its main `figure` if it has one, and its `text`."""

    label: str
    figure: str
    text: str


@dataclass(frozen=True)
class Brief:
    """The recommended `policy`, what its plan does, and why it was chosen.

    `cautions` start with those that are likeliest to change the decision.
    """

    policy: str
    action: str
    basis: str
    points: list[Point]
    cautions: list[str]
    left_out: str
    assumed: str


def brief_of(results: Results) -> Brief | None:
    """None if no policy gave a feasible plan."""
    if (name := results.recommended) is None:
        return None
    unit = loss_unit(results) if results.rate else replace(loss_unit(results), per="")
    found = [Point(*it.beside[name]) for it in results.findings.values() if name in it.beside]
    points = _cost(results, name), _gain(results, name, unit), *found, _settled(results, name, unit)
    assumed = [each for it in results.findings.values() for each in it.assumed]
    from_findings = [it.cautions[name] for it in results.findings.values() if name in it.cautions]
    doubts = [*_close_call(results, name, unit), *from_findings, *_safer(results, name, unit)]
    return Brief(
        name,
        results.plan_tables[name].action,
        _basis(results, name),
        [point for point in points if point],
        doubts + results.cautions,
        left_out_sentence(results.manifest.get("left_out", [])),
        left_out_sentence([*results.manifest.get("assumed", []), *assumed]),
    )


def worst_case_scope(results: Results) -> str:
    """Which set the worst case is taken over, and how often the recommended plan fares worse."""
    name, scope = results.recommended, results.manifest.get("worst_case_set")
    if name is None or name not in results.comparison.worst:
        return ""
    text = f"The worst case is the worst of {scope}"
    if not scope:  # an earlier release stored the whole description alone
        text = results.manifest["notes"]["worst_case"].removesuffix(".")
    if above := results.comparison.policies["above_worst"][name]:
        text += f"; {name} loses more than that in {percent(above)} of the draws"
    return f"{text}."


def cost_sentence(table: PlanTable, unit: Unit) -> str:
    """What a plan pays up front, and for what; "" if there is nothing to say."""
    parts = {label: cost for label, cost in table.costs.items() if cost}
    if not (parts or table.remark):
        return ""
    text = f"{unit.figure(sum(parts.values())) if parts else 'Nothing'} up front"
    if 1 < len(parts) <= _MOST_PARTS:
        text += ": " + joined([f"{unit.figure(cost)} for {label}" for label, cost in parts.items()])
    remark = table.remark.replace("{}", unit.figure(table.amount))
    return f"{text}. {remark}." if remark else f"{text}."


def _basis(results: Results, name: str) -> str:
    others = [each for each in results.comparison.names if each != name]
    if not others:
        return f'This is the policy "{name}", the only one that was scored.'
    text = f'This is the policy "{name}", the best of {len(others) + 1} on average'
    same = [each for each in others if results.plans[each]["plan"] == results.plans[name]["plan"]]
    twins = [f'"{each}"' for each in same]
    return f"{text}; {joined(twins)} gave the same plan." if twins else f"{text}."


def _cost(results: Results, name: str) -> Point | None:
    table, unit = results.plan_tables[name], cost_unit(results)
    text = cost_sentence(table, unit)
    return Point("Cost", unit.figure(sum(table.costs.values())), text) if text else None


def _gain(results: Results, name: str, unit: Unit) -> Point:
    mean, baseline = estimate_in(results.comparison.policies.loc[name]), baseline_of(results)
    with_cost = ", its own cost included" if results.manifest.get("upfront", {}).get(name) else ""
    how_often = _how_often(results)
    if baseline is None or baseline.policy == name:
        text = f"{unit.named(unit.with_error(mean))} on average{with_cost}.{how_often}"
        return Point("Loss", unit.rough(mean), text)
    gain, before = baseline.gains[name], baseline.mean
    opening = "Against doing nothing"
    if meaning := results.manifest["without_plan"].get("meaning"):
        opening += f" ({meaning})"
    if baseline.first_draws:  # the plan's mean on those draws, so that the figures add up
        opening += f", on the first {baseline.first_draws:,} draws"
        mean = Estimate(*(before.mean - gain.mean + side * before.reach for side in (0, -1, 1)))
    means = f"from {unit.rough(before)} to {unit.named(unit.rough(mean))}{with_cost}"
    if gain.mean <= 0:
        return Point("Gain", "None", f"None. {opening}, the mean goes {means}.")
    figure, by = unit.rough(gain), unit.with_error(gain)
    if before.mean > gain.mean:  # else the loss falls below 0, and has no shares
        figure = percent(gain.mean / before.mean)
        by += f", or {figure}"
    return Point(
        "Gain", f"{figure} less loss", f"{opening}, the mean falls {means}: by {by}.{how_often}"
    )


def _how_often(results: Results) -> str:
    if (rate := results.rate) is None or rate.per_year == 1:
        return ""
    if rate.per_year > 1:
        return f" About {rate.per_year:.2g} come in a year."
    years = Unit().figure(1 / rate.per_year, 0.1 / rate.per_year)
    return f" One comes about every {years} years."


def _settled(results: Results, name: str, unit: Unit) -> Point | None:
    figure, sentences = "", []
    if "stability" in results.findings:
        for row in results.findings["stability"].table.query("policy == @name").to_dict("records"):
            figure = f"{row['always']:,} of {counted(row['decisions'], 'decision')}"
            figure = figure if row["decisions"] else ""
            sentences.append(settledness(row, replace(unit, per="")))
    claims = results.policies.loc[name].to_dict()
    if _NEGLIGIBLE_GAP < (share := claims["gap_of_gain"]) < math.inf:
        sentences.append(
            f"The solver's gap of {percent(claims['gap'])} is {percent(share)} of the gain."
        )
    return Point("Settled", figure, " ".join(sentences)) if sentences else None


def _close_call(results: Results, name: str, unit: Unit) -> Iterator[str]:
    comparison = results.comparison
    behind = {it: comparison.joint_difference(it, name) for it in comparison.may_be_best}
    if close := [other for other, difference in behind.items() if difference.reach > 0]:
        lead = unit.between(*behind[close[0]][1:])
        yield (
            f"It is too close to call between {joined([name, *close])}: {close[0]} loses {lead} "
            "more on average. More draws may separate them."
        )
    baseline = baseline_of(results)
    if baseline and baseline.policy is None and not baseline.gains[name].low > 0:
        yield "These draws do not show that any of the plans is better than doing nothing."


def _safer(results: Results, name: str, unit: Unit) -> Iterator[str]:
    if found := safer_policy(results.comparison, name):
        (other, key), table = found, results.comparison.policies
        theirs, ours = (
            unit.worst(row["worst"], row["worst_bound"])
            if key == "worst"
            else unit.rough(estimate_in(row, key))
            for row in (table.loc[other].to_dict(), table.loc[name].to_dict())
        )
        where = "the worst case" if key == "worst" else "the worst 5% of the draws"
        price = unit.rough(results.comparison.difference(other, name))
        yield (
            f"In {where}, {other} loses {theirs} and {name} {ours}. Choosing "
            f"{other} adds {price} to the mean."
        )
