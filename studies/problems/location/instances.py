"""Small reliable-location studies, for the conformance suite."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd
from hypothesis import strategies as st

from ....scenarios import Plan
from ....scenarios.location.siting import Siting
from ...testing.strategies import InstanceGenerator, Tables, amounts, subsets, tables

_NEEDS = st.sampled_from(["", "", "bridge;", "tunnel;", "bridge;tunnel;"])


@st.composite
def failure_hazards(draw: st.DrawFn, parts: Sequence[str]) -> dict[str, Any]:
    """A [hazard] under which the `parts` fail together, or each on its own."""
    if draw(st.booleans()):
        chances = [draw(st.sampled_from([0, 0.1, 0.25, 0.5])) for _ in parts]
        return {
            "kind": "independent",
            "file": pd.DataFrame({"name": parts, "probability": chances}),
        }
    events = st.tuples(st.sets(st.sampled_from(parts), min_size=1), amounts(3, 0.1, least=1))
    rows = [
        (";".join([*sorted(failed), ""]), round(chance, 1))
        for failed, chance in draw(st.lists(events, min_size=1, max_size=3))
    ]
    return {"kind": "scenarios", "file": pd.DataFrame(rows, columns=["failed", "probability"])}


@st.composite
def _studies(draw: st.DrawFn) -> dict[str, Any]:
    sites = draw(tables("site", 5, fixed_cost=amounts(12, 1.5)))
    customers = draw(
        tables("customer", 4, demand=amounts(4, 1.5, least=1), penalty=amounts(6, 5, least=1))
    )
    ways = st.lists(st.tuples(amounts(12, 0.75), _NEEDS), min_size=1, max_size=2)
    rows = [
        (*pair, *way)
        for pair in product(customers["customer"], sites["site"])
        for way in draw(ways)
    ]
    routes = pd.DataFrame(rows, columns=["customer", "site", "unit_cost", "needs"])
    rules = {
        "site_count": st.integers(1, len(sites)),
        "keep_existing": st.just(True),
        "max_backups": st.integers(0, 1),
    }
    chosen = {key: draw(values) for key, values in rules.items() if draw(st.integers(0, 3)) == 3}
    if "site_count" in chosen:
        chosen.pop("keep_existing", None)
    sites["existing"] = (sites.index < chosen.get("site_count", 1)).astype(int)
    crossings = sorted(set("".join(routes["needs"]).replace(";", " ").split()))
    return {
        "problem": {"sites": sites, "customers": customers, "routes": routes, **chosen},
        "hazard": draw(failure_hazards([*sites["site"], *crossings])),
        "worst_case": {"max_failures": draw(st.integers(1, 2))},
    }


def site_plans(problem: Siting) -> Iterator[Plan]:
    """Every set of sites."""
    return ({"open": sites} for sites in subsets(problem.sites))


def _ordered(study: Tables) -> list[str]:
    """Of equally near backups, a customer tries the first in the table."""
    return ["sites"] * ("max_backups" in study["problem"])


def instances() -> InstanceGenerator:
    """Up to five sites, four customers and two crossings."""
    return InstanceGenerator(
        _studies(),
        site_plans,
        names=["site", "customer", "needs", "name", "failed"],
        money=["fixed_cost", "unit_cost", "penalty"],
        easier={"fixed_cost": 0.5},
        ordered=_ordered,
    )
