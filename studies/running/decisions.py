"""What a recommendation needs from the study: plans as tables, and the loss of doing nothing."""

from collections.abc import Mapping

import numpy as np

from ...evaluators import Comparison
from ...evaluators.decision import Baseline
from ...evaluators.scores.scoring import scoring_set
from ...scenarios import Plan, PlanTable, Problem
from ...sim.hazard import block_size
from ..definition.study import Study
from ..reporting.decision.outline import outline_table


def table_of(problem: Problem, plan: Plan) -> PlanTable:
    """The problem's own table of a plan, or else a list of what the plan holds."""
    table: PlanTable = getattr(problem, "plan_table", outline_table)(plan)
    return table


def find_baseline(
    study: Study, comparison: Comparison, tables: Mapping[str, PlanTable]
) -> Baseline | None:
    """Doing nothing, on the scoring draws; None if the problem does not say what that costs."""
    problem, count = study.problem, comparison.count
    if not hasattr(problem, "loss_without_plan") or not tables:
        return None
    # A plan that costs nothing has been scored already. One block confirms it is the same.
    empty = [name for name, table in tables.items() if not any(table.costs.values())]
    for draws in dict.fromkeys([min(block_size(study.hazard), count), count] if empty else [count]):
        idle = np.asarray(problem.loss_without_plan(scoring_set(study.stream, draws)), dtype=float)
        for name in empty:
            if np.allclose(idle, comparison.first_draws.losses[name][: len(idle)], atol=0):
                return Baseline.of_policy(comparison, name)
    return Baseline.of(comparison, idle)
