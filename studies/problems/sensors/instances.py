"""Small sensor studies, for the conformance suite."""

from typing import Any

from hypothesis import strategies as st

from ...testing.strategies import InstanceGenerator, amounts, tables
from ..location.instances import failure_hazards, site_plans


@st.composite
def _studies(draw: st.DrawFn) -> dict[str, Any]:
    place = {"x": amounts(4), "y": amounts(4)}
    sites = draw(tables("site", 6, **place, fixed_cost=amounts(6, 0.5)))
    problem = {
        "sites": sites,
        "targets": draw(tables("target", 3, **place, demand=amounts(6, 2.5, least=1))),
        "needed": draw(st.integers(1, 3)),
        "weight": 1.0,
    }
    if draw(st.booleans()):
        problem["budget"] = draw(amounts(12, 0.5))
    return {
        "problem": problem,
        "hazard": draw(failure_hazards(list(sites["site"]))),
        "worst_case": {"max_failures": draw(st.integers(1, 2))},
    }


def instances() -> InstanceGenerator:
    """Up to six sites and three targets."""
    return InstanceGenerator(
        _studies(),
        site_plans,
        names=["site", "target", "name", "failed"],
        money=["fixed_cost", "weight", "budget"],
        easier={"fixed_cost": 0.5},
    )
