"""How often each plan leaves people unserved, and the front of cost against a limit or a weight."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ....evaluators.formatting import Unit, percent, span
from ....evaluators.scores.scoring import estimator_for
from ....evaluators.statistics.estimates import estimate_in
from ....optim import Context
from ....optim.relief.task import Task
from ....scenarios import Plan
from ....scenarios.errors import counted
from ....scenarios.files.planfile import SolvedPlan
from ....scenarios.relief import Needs
from ....scenarios.relief.problem import ReliefProblem
from ....scenarios.shelters import Shelters
from ....sim.relief import StreetEngine
from ...definition.policy import Optimized
from ...definition.study import Study
from ...reporting.findings import Finding
from ...running.session import Session
from .bottlenecks import bottlenecks

_SERVICE = {"failed": "Share of draws not served", "unserved": "People unserved, mean"}


def findings(study: Study, plans: Mapping[str, Plan], scenarios: Needs) -> dict[str, Finding]:
    """The service of each plan, its traffic on streets, and a front if the problem asks for one."""
    problem = cast(ReliefProblem, study.problem)
    found = {"service": _services(study, plans, scenarios)} if plans else {}
    if plans and study.replications and isinstance(study.engine, StreetEngine):
        found["bottlenecks"] = bottlenecks(study.engine, plans, scenarios, study.seed)
    solvers = [name for name, policy in study.policies.items() if isinstance(policy, Optimized)]
    if problem.front and solvers:
        front = _over_weights if isinstance(problem, Shelters) else _over_limits
        found["front"] = front(study, solvers[0], scenarios)
    return found


def _services(study: Study, plans: Mapping[str, Plan], scenarios: Needs) -> Finding:
    problem = cast(ReliefProblem, study.problem)
    rows = [
        {"policy": name, **_opened(problem, plan), **_service(study, plan, scenarios)}
        for name, plan in plans.items()
    ]
    table = pd.DataFrame(rows)
    low, high = table["failed"].min(), table["failed"].max()
    shares = span(percent, low, high)
    headings = {
        "policy": "Policy",
        "shelters": "Shelters",
        "suppliers": "Suppliers",
        "fixed": "Fixed cost",
    }
    return Finding(
        "Who goes unserved",
        f"What each plan opens, and in how many of {counted(len(scenarios), 'draw')} it cannot "
        "serve everybody",
        table,
        headings | _SERVICE,
        shares=["failed"],
        in_terminal=True,
        verdict=f"Some people go unserved in {shares} of the draws." if high else "",
        losses=["fixed"],
        cautions={
            row["policy"]: f"This plan cannot serve everybody in {percent(row['failed'])} of the "
            "draws. Over all draws it leaves "
            f"{Unit().rough(estimate_in(row, 'unserved'))} people unserved on average."
            for row in table.query("failed > 0").to_dict("records")
        },
    )


def _opened(problem: ReliefProblem, plan: Plan) -> dict[str, float]:
    design = problem.design(plan)
    return {
        "shelters": int(design.sizes[np.isfinite(problem.network.room)].sum()),
        "suppliers": int(design.suppliers.sum()),
        "fixed": problem.network.fixed_cost(design),
    }


def _service(study: Study, plan: Plan, scenarios: Needs) -> dict[str, float]:
    unserved = cast(ReliefProblem, study.problem).unserved(plan, scenarios)
    estimator = estimator_for(study.hazard, scenarios)
    return estimator.share(unserved > 0).named("failed") | estimator.mean(unserved).named(
        "unserved"
    )


def _solve(
    study: Study, name: str, problem: ReliefProblem, **options: Any
) -> tuple[SolvedPlan, Context]:
    policy = cast(Optimized, study.policies[name])
    session = Session(replace(study, problem=problem))
    varied = replace(policy, options={**policy.options, **options})
    return session.optimize(name, varied), session.contexts(name, policy)()


def _over_limits(study: Study, name: str, scenarios: Needs) -> Finding:
    problem, rows, best = cast(ReliefProblem, study.problem), [], dict[str, Any]()
    for limit in sorted(problem.front):
        solved, _ = _solve(study, name, limited := problem.with_limit(limit))
        if solved.feasible:
            plan, cost = cast(Plan, solved.plan), solved.objective
            if cost is None:  # an optimizer need not claim one
                cost = float(limited.loss(plan, cast(Needs, limited.planned)).max())
            if cost < best.get("cost", np.inf):
                best = {"cost": cost, **_opened(limited, plan)}
        rows.append({"limit": limit, "status": solved.status, "bound": solved.bound, **best})
    label = (
        "Critical distance, miles"
        if problem.limit_key == "critical_distance"
        else "Critical time, hours"
    )
    headings = {
        "limit": label,
        "status": "Status",
        "cost": "Cost",
        "bound": "Bound",
        "shelters": "Shelters",
        "suppliers": "Suppliers",
    }
    caption = f"The policy {name} at each limit. A plan for a tighter limit stands if it is cheaper"
    table = pd.DataFrame(rows, columns=list(headings)).astype({"cost": float, "bound": float})
    return Finding(
        "The front",
        caption,
        table,
        headings,
        in_terminal=True,
        curves=["cost"],
        losses=["cost", "bound"],
    )


def _over_weights(study: Study, name: str, scenarios: Needs) -> Finding:
    problem = cast(ReliefProblem, study.problem)
    weights = sorted(problem.front)
    answers = [_solve(study, name, problem, worst_weight=weight) for weight in weights]
    draws = cast(Optimized, study.policies[name]).options.get("draws")
    training, rows = Task.of(problem, answers[0][1], 0, draws).needs, []
    plans = [cast(Plan, solved.plan) for solved, _ in answers if solved.feasible]
    losses = np.array([problem.loss(plan, training) for plan in plans]).reshape(
        len(plans), len(training)
    )
    means, worsts = losses @ training.probabilities, losses.max(axis=1)
    for weight, (solved, _) in zip(weights, answers, strict=True):
        rows.append({"weight": weight, "status": solved.status, "bound": solved.bound})
        if plans:  # within its gap, the plan for another weight may be better
            best = int((objectives := weight * worsts + (1 - weight) * means).argmin())
            rows[-1] |= {"objective": objectives[best], "mean": means[best], "worst": worsts[best]}
            rows[-1] |= _opened(problem, plans[best]) | _service(study, plans[best], scenarios)
    headings = {
        "weight": "Weight on the worst case",
        "status": "Status",
        "objective": "Objective",
        "mean": "Mean cost",
        "worst": "Worst cost",
    }
    headings |= {"shelters": "Shelters", "failed": _SERVICE["failed"]}
    caption = (
        f"The policy {name} at each weight. Costs are in the scenarios that it planned on, and "
        "the last column is on the scoring draws"
    )
    table = pd.DataFrame(rows)
    table = table.reindex(columns=list(dict.fromkeys([*headings, *table])))
    return Finding(
        "The front",
        caption,
        table,
        headings,
        in_terminal=True,
        curves=["worst", "objective", "mean"],
        losses=["worst", "objective", "mean"],
        shares=["failed"],
    )
