"""Optimizers that depend on chance, run many times."""

import math

import numpy as np
import pandas as pd

from ...evaluators import Comparison, Estimate
from ...evaluators.statistics.estimates import estimate
from ...scenarios import Plan
from ..definition.policy import Optimized
from ..reporting.analyses import extras as wording
from ..reporting.analysis import Analysis
from ..running.session import Session

_MOST_DRAWS = 100_000  # on which all of a policy's plans are scored


def repeats(session: Session, comparison: Comparison) -> Analysis:
    """Score each repeated policy as a policy, over all its plans, and against its best rival."""
    rows, sentences, failures = [], [], []
    for name, policy in session.study.policies.items():
        if name not in comparison.names or not isinstance(policy, Optimized) or policy.repeats < 2:
            continue
        plans, failed = session.repeated(name, policy.repeats)
        failures += failed
        if len(plans) > 1:
            row, sentence = _over_plans(session, comparison, name, plans)
            rows.append(row)
            sentences.append(sentence)
    findings = {"repeats": wording.repeats(pd.DataFrame(rows), sentences)} if rows else {}
    return session.analysis(findings, failures=failures)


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
    draws = min(max(comparison.count, 2), _MOST_DRAWS)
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
    leads = {}
    if len(others := comparison.policies["mean"].drop(name)):
        rival = comparison.first_draws.losses[others.idxmin()]
        leads[str(rival.name)] = mean_over_plans(scores, rival.to_numpy()[: len(scores.losses)])
    return row, wording.over_plans(name, plans, mean, leads, session.study.unit)
