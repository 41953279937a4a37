"""The position error that each layout really gives, and the differences between layouts."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Any, cast

import numpy as np
import pandas as pd

from ....evaluators.formatting import figure, rounded
from ....evaluators.scores.scoring import scoring_stream
from ....evaluators.statistics.estimates import Estimator, estimate
from ....scenarios import Plan
from ....scenarios.errors import listing
from ....scenarios.failures import Outages
from ....scenarios.sensors import Sensors
from ....sim.hazard import seed_of
from ...definition.study import Study
from ...reporting.findings import Finding
from ..location.findings import open_sites

_MOST_FIXES, _MOST_DRAWS = 250_000, 10_000  # each fix is a least-squares solve
_MEASURES = {"error": "Mean error of a fix", "no_fix": "Share of no fix", "overall": "Both in one"}


def findings(study: Study, plans: Mapping[str, Plan], scenarios: Outages) -> dict[str, Finding]:
    """Every target asks for one fix in each of the first plain draws, with common noise."""
    problem = cast(Sensors, study.problem)
    if not plans or not problem.demand.any():
        return {}
    count = min(max(_MOST_FIXES // len(problem.targets), 500), _MOST_DRAWS)
    draws = scoring_stream(study.hazard, study.seed).draws(min(count, study.draws))
    noise = seed_of(study.seed, "ranges")
    scores = {
        name: _by_draw(problem, plan, draws, np.random.default_rng(noise))
        for name, plan in plans.items()
    }
    rows = [
        {
            "policy": name,
            "sensors": len(plans[name]["open"]),
            "cost": problem.fixed_cost @ problem.opened(plans[name]),
            **_estimates(table),
        }
        for name, table in scores.items()
    ]
    caption = (
        f"Trilateration on {len(draws):,} common draws, by demand (± is a 95% interval). The last "
        f"column counts no fix, and any larger error, as {problem.no_fix_error:.4g}"
    )
    headings = {"policy": "Policy", "sensors": "Sensors", "cost": "Cost", **_MEASURES}
    found = {
        "position": Finding(
            "Position error",
            caption,
            pd.DataFrame(rows),
            headings,
            in_terminal=True,
            **_verdict(scores),
        )
    }
    pairs = [
        {"a": a, "b": b, **_estimates(scores[a] - scores[b])} for a, b in combinations(scores, 2)
    ]
    if pairs:
        caption = "The first policy minus the second. Each interval holds for its own pair"
        headings = {"a": "Policy", "b": "Minus", **_MEASURES}
        found["position_differences"] = Finding(
            "Paired differences in position error", caption, pd.DataFrame(pairs), headings
        )
    return found | {"sites": open_sites(plans, "Where each plan installs sensors")}


def _by_draw(
    problem: Sensors, plan: Plan, draws: Outages, rng: np.random.Generator
) -> pd.DataFrame:
    errors, shares = problem.errors(plan, draws, rng), problem.demand / problem.demand.sum()
    fixed = ~np.isnan(errors) @ shares
    return pd.DataFrame(
        {
            "error": np.nan_to_num(errors) @ shares / np.where(fixed, fixed, np.nan),
            "no_fix": np.isnan(errors) @ shares,
            "overall": np.fmin(errors, problem.no_fix_error) @ shares,
        }
    )


def _verdict(scores: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """The finding's verdict, and a caution for each plan that another surely beats."""
    overall = pd.DataFrame({name: table["overall"] for name, table in scores.items()})
    means = overall.mean().sort_values(kind="stable")
    best, *others = means.index
    lead = Estimator().jointly(math.comb(len(scores), 2)).mean
    close = [
        name for name in others if not lead((overall[name] - overall[best]).to_numpy()).low > 0
    ]
    start, error = "In position error, counting no fix,", figure(means[best])
    verdict = f"{start} {best} {'wins:' if others else 'has'} {error}."
    if close:
        verdict = f"{start} {listing([best, *close])} cannot be told apart, at about {error}."
    cautions = {
        name: f"{best} locates targets better: its mean position error is "
        f"{rounded(means[best], 3)}, against {rounded(means[name], 3)} for {name}."
        for name in others
        if name not in close
    }
    return {"verdict": verdict, "cautions": cautions}


def _estimates(table: pd.DataFrame) -> dict[str, float]:
    return {
        column: value
        for key in _MEASURES
        for column, value in estimate(table[key].dropna().to_numpy()).named(key).items()
    }
