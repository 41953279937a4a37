"""What a pre-positioning study adds to the results: the share of demand that each plan meets."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ....evaluators.formatting import joined, percent, span
from ....evaluators.scores.scoring import estimator_for
from ....evaluators.statistics.estimates import Estimate, Estimator
from ....scenarios import Plan
from ....scenarios.arrays import Floats
from ....scenarios.prepositioning import Impacts, Prepositioning
from ...definition.study import Study
from ...reporting.findings import Finding

_ROUNDING = 1e-6  # of all demand, by which a solver may miss a target


def findings(study: Study, plans: Mapping[str, Plan], scenarios: Impacts) -> dict[str, Finding]:
    """For a study that asks an agency's question: one with a region, a limit or a target."""
    problem: Any = study.problem
    targets = {
        name: target
        for name, policy in study.policies.items()
        if isinstance(target := getattr(policy, "options", {}).get("service"), float)
    }
    is_asked = targets or problem.from_census or problem.existing or problem.budget < np.inf
    if not (is_asked and plans):
        return {}
    estimator = estimator_for(study.hazard, scenarios)
    shares = {name: _shares(problem, plan, scenarios, estimator) for name, plan in plans.items()}
    rows = [
        {
            "policy": name,
            "commodity": good,
            **share.named("met"),
            "target": targets.get(name, np.nan),
        }
        for name, own in shares.items()
        for good, share in own.items()
    ]
    if not rows:
        return {}
    headings = {"policy": "Policy", "commodity": "Commodity", "met": "Share of all demand met"}
    missed = {
        name: _missed(name, shares[name], it) for name, it in targets.items() if name in shares
    }
    finding = Finding(
        "Demand met",
        "The share of all demand that each plan can deliver, however long that takes",
        pd.DataFrame(rows),
        headings | ({"target": "Target"} if targets else {}),
        in_terminal=True,
        verdict="\n".join(filter(None, missed.values())),
        shares=["met", "target"],
        cautions={name: text for name, text in missed.items() if text},
        beside={name: _in_brief(own) for name, own in shares.items()},
    )
    return {"service": finding}


def _shares(
    problem: Prepositioning, plan: Plan, scenarios: Impacts, estimator: Estimator
) -> dict[str, Estimate]:
    """For each commodity that has any demand."""
    short, demand = (
        problem.shortage(problem.arrays(plan)[1], scenarios),
        scenarios.demand.sum(axis=1),
    )
    columns = zip(problem.commodities.names, (demand - short).T, demand.T, strict=True)
    return {
        name: _ratio(met, need, estimator) for name, met, need in columns if estimator.average(need)
    }


def _ratio(met: Floats, demand: Floats, estimator: Estimator) -> Estimate:
    """The ratio of two means, with the interval of its linearization."""
    mean = estimator.average(demand)
    share = estimator.average(met) / mean
    return Estimate(
        *np.clip(share + np.array(estimator.mean(met - share * demand)) / mean, 0, 1).tolist()
    )


def _in_brief(shares: Mapping[str, Estimate]) -> tuple[str, str, str]:
    means = [share.mean for share in shares.values()]
    parts = joined([f"{percent(share.mean)} for {name}" for name, share in shares.items()])
    text = f"Of all expected demand, the plan can meet {parts}."
    return "Need met", span(percent, min(means), max(means)), text


def _missed(name: str, shares: Mapping[str, Estimate], target: float) -> str:
    good = min(shares, key=lambda each: shares[each].mean)
    if (share := shares[good]).mean >= target - _ROUNDING:
        return ""
    return (
        f"{name} met its target of {percent(target)} on its training draws, but meets "
        f"{percent(share.mean)} ({span(percent, share.low, share.high)}) of the demand for {good} "
        "on the scoring draws. Give it more draws, or a higher target."
    )
