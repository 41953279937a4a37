"""Optimizers that depend on chance, run many times."""

import math

import numpy as np
import pandas as pd

from ...evaluators import Comparison, Estimate
from ...evaluators.formatting import with_span
from ...evaluators.statistics.estimates import estimate
from ...scenarios import Plan
from ..definition.policy import Optimized, is_feasible
from ..reporting.analysis import Analysis
from ..reporting.findings import Finding
from ..reporting.verdict import failure
from ..running.session import Session

_MOST_DRAWS = 100_000
_HEADINGS = {
    "policy": "Policy",
    "plans": "Plans",
    "mean": "Mean loss",
    "least_mean": "Best plan's mean",
    "most_mean": "Poorest plan's mean",
    "worst": "Worst case, on average",
    "least_worst": "Lowest worst case",
    "most_worst": "Highest worst case",
}


def repeats(session: Session, comparison: Comparison) -> Analysis:
    """Score each repeated policy as a policy, over all its plans, and against its best rival."""
    rows, sentences, failures = [], [], []
    for name, policy in session.study.policies.items():
        if name not in comparison.losses or not isinstance(policy, Optimized) or policy.repeats < 2:
            continue
        plans = [session.plan(name)]
        for repeat in range(1, policy.repeats):
            session.progress(f"Repeating {name}", repeat, policy.repeats - 1)
            if is_feasible(document := session.optimize(name, policy, repeat)):
                plans.append(document["plan"])
            else:
                failures.append(failure(f"Repeat {repeat} of {name}", document))
        if len(plans) > 1:
            row, sentence = _over_plans(session, comparison, name, plans)
            rows.append(row)
            sentences.append(sentence)
    caption = (
        "Each plan has its own random numbers and training draws, and the other tables show the "
        "first. The mean's interval covers the luck of both the plans and the scoring draws"
    )
    finding = Finding(
        "Repeated policies",
        caption,
        pd.DataFrame(rows),
        _HEADINGS,
        verdict=" ".join(sentences),
        turned=True,
    )
    return Analysis(session.study.title, {"repeats": finding} if rows else {}, failures=failures)


def mean_over_plans(scores: Comparison, less: np.ndarray | float = 0.0) -> Estimate:
    """The mean loss over plans and draws, both of which are samples, minus `less` on each draw."""
    table = scores.losses.sub(less, axis=0)
    by_draw = scores.estimator.mean(table.mean(axis=1).to_numpy())
    by_plan = estimate(np.array([scores.estimator.average(each) for each in table.to_numpy().T]))
    low, high = (
        math.hypot(a - by_draw.mean, b - by_plan.mean)
        for a, b in zip(by_draw[1:], by_plan[1:], strict=True)
    )
    return Estimate(by_draw.mean, by_draw.mean - low, by_draw.mean + high)


def _over_plans(
    session: Session, comparison: Comparison, name: str, plans: list[Plan]
) -> tuple[dict[str, object], str]:
    draws = min(max(len(comparison.losses), 2), _MOST_DRAWS)
    scores = session.compare(
        {str(at): plan for at, plan in enumerate(plans)}, draws=draws, precision=None
    )
    mean, table = mean_over_plans(scores), scores.policies
    row = {"policy": name, "plans": len(plans), **mean.named("mean")}
    row |= estimate(table["worst"].to_numpy()).named("worst") | {
        "worst_spread": table["worst"].std()
    }
    for key in ("mean", "worst"):
        row |= {f"least_{key}": table[key].min(), f"most_{key}": table[key].max()}
    if all(plan == plans[0] for plan in plans):
        return row, f"{name} gave the same plan {len(plans)} times."
    sentence = f"{name} depends on chance: over {len(plans)} plans it averages {with_span(mean)}"
    if len(others := comparison.policies["mean"].drop(name)):
        rival = others.idxmin()
        lead = mean_over_plans(scores, comparison.losses[rival].to_numpy()[: len(scores.losses)])
        side = (
            "is worse than" if lead.low > 0 else "beats" if lead.high < 0 else "cannot be told from"
        )
        sentence += f", which {side} {rival}"
    return row, f"{sentence}."
