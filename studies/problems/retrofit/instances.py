"""Small retrofit studies, for the conformance suite."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd
from hypothesis import strategies as st

from ....scenarios import Plan
from ....scenarios.retrofit import Retrofit
from ...testing.strategies import InstanceGenerator, amounts, tables

_PEOPLE, _MONEY = amounts(20, 2.5), amounts(8, 0.5, least=1)
_RECOVERY = st.none() | st.tuples(_MONEY, _PEOPLE)
_RETROFITS = st.lists(st.tuples(_MONEY, _PEOPLE, _RECOVERY), max_size=2)


@st.composite
def _studies(draw: st.DrawFn) -> dict[str, Any]:
    places = draw(
        tables(
            "location",
            4,
            x_mi=amounts(6, 0.5),
            y_mi=amounts(6, 0.5),
            own=st.tuples(_PEOPLE, _RECOVERY, _RETROFITS),
        )
    )
    rows = []
    for location, (saved, unaided, offers) in zip(
        places["location"], places.pop("own"), strict=True
    ):
        most = saved + max([0, *(people for _, people, _ in offers)])
        for at, (cost, people, recovery) in enumerate([(0, most, unaided), *offers]):
            start = location, f"works{at}" if at else "none", cost
            rows.append((*start, "none", 0, people))
            if recovery:
                rows.append((*start, "repair", recovery[0], min(recovery[1], people)))
    columns = ["location", "retrofit", "retrofit_cost", "recovery", "recovery_cost", "dislocated"]
    return {
        "problem": {
            "locations": places,
            "options": pd.DataFrame(rows, columns=columns),
            "budget": draw(amounts(12, 0.5)),
        },
        "hazard": {"kind": "uniform-tornado"},
        "worst_case": {
            "half_width_mi": draw(st.sampled_from([0.4, 1.1])),
            "max_length_mi": draw(st.sampled_from([3.3, 0.7])),
        },
    }


def _plans(problem: Retrofit) -> Iterator[Plan]:
    return map(problem.plan, product(*(range(len(names)) for names in problem.retrofits)))


def instances() -> InstanceGenerator:
    """Up to four locations with up to two retrofits each."""
    return InstanceGenerator(
        _studies(),
        _plans,
        names=["location", "retrofit", "recovery"],
        money=["budget", "retrofit_cost", "recovery_cost"],
        loss_is_money=False,
        easier={"budget": 2},
    )
