"""How settled a plan is: the same optimizer, on other samples of training draws."""

import math
from collections import Counter
from typing import Any

import pandas as pd

from ...evaluators import Comparison
from ...evaluators.decision import Baseline, best_policy
from ...scenarios import Plan
from ..definition.policy import Optimized
from ..reporting.analyses import stability as wording
from ..reporting.analysis import Analysis
from ..running.decisions import table_of
from ..running.session import Session

_DEFAULT_SAMPLES = 4  # with the policy's own. Each takes a whole solve, and fewer say little
_MOST_DRAWS = 20_000  # enough for paired differences between plans that are much alike


def stability(session: Session, comparison: Comparison, baseline: Baseline | None) -> Analysis:
    """For the recommended policy, or those that the study names, if they plan on draws."""
    settings, rows, decisions, failures = session.study.settings("stability"), [], [], []
    draws = min(comparison.count, _MOST_DRAWS)
    for name in settings.policies or filter(None, [best_policy(comparison)]):
        policy = session.policy(name)
        is_sampled = name in comparison.names and session.solve(name).training_draws
        if not is_sampled or not isinstance(policy, Optimized):
            continue
        # Nobody knows how long a user's optimizer takes, so it is run again only on request.
        is_wanted = "stability" in session.study.analyses or policy.is_ours
        samples = settings.samples or max(policy.repeats, _DEFAULT_SAMPLES if is_wanted else 1)
        plans, failed = session.repeated(name, samples)
        failures += failed if policy.repeats == 1 else []  # else the repeats have said so
        if len(plans) > 1:
            row, counts = _recurrence(session, plans)
            spread = _spread(session, plans, draws)
            share = baseline.share_of_gain(name, spread["spread"]) if baseline else math.nan
            rows.append({"policy": name, **row, **spread, "spread_of_gain": share})
            decisions += [{"policy": name, **each} for each in counts]
    findings = {}
    if rows:
        findings["stability"] = wording.summary(pd.DataFrame(rows), session.study.unit, draws)
    if decisions:
        findings["stability_decisions"] = wording.decisions(pd.DataFrame(decisions))
    return session.analysis(findings, failures=failures)


def _recurrence(session: Session, plans: list[Plan]) -> tuple[dict[str, int], list[dict[str, Any]]]:
    """How many of the first plan's decisions recur, and a row for each decision of any plan."""
    made = [dict.fromkeys(table_of(session.study.problem, plan).decisions) for plan in plans]
    own, counts = made[0], Counter(decision for each in made for decision in each)
    row = {
        "plans": len(plans),
        "distinct": sum(plan not in plans[:at] for at, plan in enumerate(plans)),
        "decisions": len(own),
        "always": sum(counts[decision] == len(plans) for decision in own),
        "fewest_shared": min(len(own.keys() & other) for other in made[1:]),
    }
    return row, [
        {"decision": it, "in_plan": "yes" if it in own else "no", "chosen": n, "plans": len(plans)}
        for it, n in counts.most_common()
    ]


def _spread(session: Session, plans: list[Plan], draws: int) -> dict[str, float]:
    """The mean loss of the poorest plan less that of the best, allowing for their selection."""
    numbered = {str(at): plan for at, plan in enumerate(plans)}
    scores = session.compare(numbered, draws=max(draws, 2), precision=None, worst_case=None)
    means = scores.losses.apply(scores.estimator.average)
    spread = scores.joint_difference(str(means.idxmax()), str(means.idxmin()))
    return spread._replace(low=max(spread.low, 0)).named("spread")
