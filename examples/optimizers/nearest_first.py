from hazardbench.optim import Context, Solution
from hazardbench.scenarios.location import ReliableLocation


def nearest_first(problem: ReliableLocation, context: Context, *, count: int = 4) -> Solution:
    """Open the sites that must be, and then those with the least total travel cost."""
    totals = problem.travel_cost.clip(max=problem.penalty[:, None]).sum(axis=0)
    ranked = sorted(
        range(len(totals)), key=lambda site: (not problem.must_open[site], totals[site])
    )
    wanted = (
        max(count, problem.must_open.sum()) if problem.site_count is None else problem.site_count
    )
    return Solution(problem.plan(open=ranked[:wanted]))
