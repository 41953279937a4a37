"""The draws in which a plan has no feasible second stage, and the constraints in conflict there."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from ....evaluators.checks.claims import Outcome
from ....evaluators.formatting import figure, percent, with_span
from ....evaluators.scores.scoring import estimator_for
from ....evaluators.statistics.estimates import estimate_in
from ....scenarios import Plan
from ....scenarios.errors import counted, listing
from ....scenarios.twostage import Outcomes, TwoStage
from ...definition.study import Study
from ...reporting.findings import Finding

_MOST_EXAMINED = 200  # failed draws whose conflicts are worked out
_MOST_NAMED = 6  # constraints of one conflict


def findings(study: Study, plans: Mapping[str, Plan], scenarios: Outcomes) -> dict[str, Finding]:
    """A table of the plans that fail on some scoring draw, if any does."""
    problem = cast(TwoStage, study.problem)
    rows = {name: row for name, plan in plans.items() if (row := _failures(study, plan, scenarios))}
    if not rows:
        return {}
    penalty = f"Each such draw is charged {figure(problem.penalty)} beyond the first stage"
    if problem.stated_penalty is None:
        penalty += ", an arbitrary figure that 'problem.penalty' replaces"
    finding = Finding(
        "Draws without a feasible second stage",
        f"How often each plan has no recourse in {counted(len(scenarios), 'draw')}, and why",
        pd.DataFrame([{"policy": name, **row} for name, row in rows.items()]),
        {
            "policy": "Policy",
            "conflict": "Constraints most often in conflict",
            "infeasible": "Share of draws",
            "first_draw": "First such draw",
        },
        shares=["infeasible"],
        in_terminal=True,
        verdict="\n".join(
            [*(f"{name} {_sentence(row)}" for name, row in rows.items()), f"{penalty}."]
        ),
        cautions={name: f"This plan {_sentence(row)} {penalty}." for name, row in rows.items()},
        assumed=["the cost of a draw without recourse"] * (problem.stated_penalty is None),
    )
    return {"recourse": finding}


def recourse_test(study: Study, plan: Plan, scenarios: Outcomes) -> list[Outcome]:
    """For `check`: a plan fails if a draw has no recourse, unless the study prices that."""
    if not (row := _failures(study, plan, scenarios)):
        message = f"It has a feasible second stage in all of {counted(len(scenarios), 'draw')}."
        return [Outcome("recourse", True, message)]
    is_priced = cast(TwoStage, study.problem).stated_penalty is not None
    remedy = (
        "The study prices that." if is_priced else "If that is bearable, give 'problem.penalty'."
    )
    return [Outcome("recourse", is_priced, f"It {_sentence(row)} {remedy}")]


def _failures(study: Study, plan: Plan, scenarios: Outcomes) -> dict[str, Any]:
    problem = cast(TwoStage, study.problem)
    fails = np.isinf(problem.planning_loss(plan, scenarios)) & (scenarios.weights > 0)
    if not fails.any():
        return {}
    some, often = scenarios[np.flatnonzero(fails)[:_MOST_EXAMINED]], Counter[tuple[str, ...]]()
    for conflict, weight in zip(problem.conflicts(plan, some), some.weights, strict=True):
        often[conflict] += weight
    [(conflict, _)] = often.most_common(1)
    rate = estimator_for(study.hazard, scenarios).share(fails)
    return {
        "conflict": listing(conflict, _MOST_NAMED, " and ") or "the integers",
        **rate.named("infeasible"),
        "first_draw": int(fails.argmax()),
    }


def _sentence(row: Mapping[str, Any]) -> str:
    rate = with_span(estimate_in(row, "infeasible"), percent)
    cause = f"most often through {row['conflict']}"
    return f"has no feasible second stage in {rate} of the draws, {cause}."
