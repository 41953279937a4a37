"""Whether each plan is worth what it costs."""

import math
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from ...evaluators import Comparison
from ...evaluators.economics import Economics
from ...evaluators.scores.scoring import chunks_of
from ...evaluators.statistics.estimates import Estimate
from ...scenarios import InputError, Plan
from ...scenarios.arrays import Floats
from ...sim.hazard import support_of
from ...sim.rate import rate_of
from ..definition.study import Study
from ..reporting.analyses import economics as wording
from ..reporting.analysis import Analysis
from ..running.decisions import table_of
from ..running.session import Session

_MOST_DRAWS = 1_000_000  # beyond which the error of the rate is all that is left


def economics(session: Session, comparison: Comparison) -> Analysis:
    """Each policy's benefit against its cost, if the study has the table [economics]."""
    study = session.study
    if "economics" not in study.analyses or not comparison.names:
        return Analysis("", {})
    if (rate := rate_of(study.hazard)) is None:
        raise InputError("[economics] needs a hazard that says how often its draws come.")
    given = {key: it for key, it in vars(study.analyses["economics"]).items() if it is not None}
    terms, plans = Economics(**given), session.feasible(comparison.names)
    count = comparison.count if comparison.exact else min(comparison.count, _MOST_DRAWS)
    before, _ = _damage(study, terms, None, count)
    rows: list[dict[str, Any]] = []
    for name, plan in plans.items():
        after, homes = _damage(study, terms, plan, count)
        benefit = terms.benefit(
            before - after, comparison.first_draws.estimator.on(slice(count)), rate
        )
        cost = sum(table_of(study.problem, plan).costs.values())
        row = {"policy": name, "cost": cost, **benefit.named("benefit")}
        row |= _per(benefit, cost).named("ratio") | _per(benefit, homes).named("break_even")
        rows.append(row | {"homes": homes, "cost_per_home": cost / homes if homes else math.nan})
    assumed = [each.name for each in fields(terms) if each.name not in given]
    finding = wording.benefit_cost(pd.DataFrame(rows), terms, assumed, study.cost_unit)
    return session.analysis({"economics": finding})


def _damage(study: Study, terms: Economics, plan: Plan | None, count: int) -> tuple[Floats, float]:
    """The damage in money in each scoring draw, and the homes that the plan strengthens."""
    damages = study.problem_type.damages
    assert damages is not None
    listed = support_of(study.hazard)
    draws = (scenarios for _, scenarios in chunks_of(study.stream, range(count)))
    parts = [damages(study.problem, plan, each) for each in ([listed] if listed else draws)]
    return np.concatenate([terms.in_money(part) for part in parts]), parts[0].homes


def _per(benefit: Estimate, amount: float) -> Estimate:
    return Estimate(*(each / amount if amount else math.nan for each in benefit))
