"""Small evacuation, staging and shelter studies, for the conformance suite."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any

import pandas as pd
from hypothesis import strategies as st

from ....scenarios import Plan
from ....scenarios.evacuation import Evacuation
from ....scenarios.relief.problem import ReliefProblem
from ....scenarios.staging.fleet import VEHICLES
from ...testing.strategies import InstanceGenerator, amounts, subsets, tables

_NAMES = ["source", "shelter", "level", "centre", "urban_centre", "store", "event", "scenario"]
_MONEY = [
    "fixed_cost",
    "cost_per_person",
    "handling_cost",
    "cost_per_mile",
    "cost_per_person_mile",
    "cost_per_kit_mile",
    *VEHICLES,
]
_PEOPLE, _FIXED = amounts(4, 25, least=1), amounts(10, 100.5)
_DISTANCES = st.sampled_from([200, 100, 80])


def _places(
    name: str, most: int, inland: int, /, **columns: Any
) -> st.SearchStrategy[pd.DataFrame]:
    return tables(
        name, most, x=amounts(4, 20), y=amounts(2, 10).map(lambda y: y + inland), **columns
    )


def _room(most: int) -> st.SearchStrategy[float]:
    """Shrinks towards plenty, since a case without any plan shows little."""
    return st.integers(0, most - 1).map(lambda less: 50.0 * (most - less))


@st.composite
def _evacuations(draw: st.DrawFn) -> dict[str, Any]:
    halls = draw(_places("shelter", 3, 50))
    sizes = tables("level", 2, capacity=_room(3), fixed_cost=_FIXED, cost_per_person=amounts(3))
    levels = [draw(sizes).assign(**dict(hall)) for _, hall in halls.iterrows()]
    return {
        "sources": draw(_places("source", 3, 0, population=_PEOPLE)),
        "shelters": pd.concat(levels, ignore_index=True),
        "centres": draw(_places("centre", 2, 100, fixed_cost=_FIXED, capacity_pro1=_room(8))),
        "products": draw(
            tables("product", 1, per_person=st.just(1), cost_per_mile=amounts(2, 0.03))
        ),
        "critical_distance": draw(_DISTANCES),
    }


@st.composite
def _shelters(draw: st.DrawFn) -> dict[str, Any]:
    sources = draw(_places("source", 3, 0, population=st.just(100)))
    storms = draw(tables("scenario", 3))
    rows = [
        (*pair, draw(amounts(4, 25))) for pair in product(storms["scenario"], sources["source"])
    ]
    return {
        "sources": sources,
        "shelters": draw(_places("shelter", 3, 50, capacity=_room(4), fixed_cost=_FIXED)),
        "centres": draw(_places("centre", 2, 100, capacity=_room(8), fixed_cost=_FIXED)),
        "scenarios": pd.DataFrame(rows, columns=["scenario", "source", "evacuees"]),
        "cost_per_kit_mile": draw(amounts(2, 0.03)),
        "critical_distance": draw(_DISTANCES),
    }


@st.composite
def _stagings(draw: st.DrawFn) -> dict[str, Any]:
    rates = dict.fromkeys(VEHICLES, amounts(3, 0.01, least=1))
    return {
        "sources": draw(_places("source", 3, 0, population=_PEOPLE, reliant=amounts(1, 0.5))),
        "urban_centres": draw(_places("urban_centre", 2, 20)),
        "shelters": draw(_places("shelter", 2, 80, capacity=_room(8))),
        "centres": draw(_places("centre", 2, 100, capacity_pro1=st.just(2000))),
        "stores": draw(_places("store", 4, 200, fixed_cost=_FIXED, capacity_pro1=_room(16))),
        "products": draw(tables("product", 1, per_person=st.just(1), **rates)),
        "events": draw(_places("event", 2, 0, category=st.integers(1, 5))),
        "critical_time": draw(st.sampled_from([24, 8, 7.5])),
    }


def _instance_generator(
    problems: st.SearchStrategy[dict[str, Any]], plans: Callable[[Any], Iterable[Plan]]
) -> InstanceGenerator:
    studies = problems.map(lambda keys: {"problem": {**keys, "cost_per_person_mile": 0.1}})
    return InstanceGenerator(studies, plans, _NAMES, _MONEY, easier={"fixed_cost": 0.5})


def evacuation() -> InstanceGenerator:
    """Up to three sources, three shelters of two levels, and two centers."""

    def plans(problem: Evacuation) -> Iterator[Plan]:
        for levels in product(*([None, *own] for own in problem.levels)):
            opened = {
                at: it for at, it in zip(problem.destinations.names, levels, strict=True) if it
            }
            yield from (
                {"shelters": opened, "centres": it} for it in subsets(problem.suppliers.names)
            )

    return _instance_generator(_evacuations(), plans)


def shelters() -> InstanceGenerator:
    """Up to three sources, shelters and scenarios, and two centers."""

    def plans(problem: ReliefProblem) -> Iterator[Plan]:
        both = product(subsets(problem.destinations.names), subsets(problem.suppliers.names))
        return ({"shelters": opened, "centres": centres} for opened, centres in both)

    return _instance_generator(_shelters(), plans)


def staging() -> InstanceGenerator:
    """Up to three sources, four stores and two events."""
    return _instance_generator(
        _stagings(), lambda problem: ({"stores": it} for it in subsets(problem.suppliers.names))
    )
