"""The pre-positioning problem's registration."""

from dataclasses import replace
from pathlib import Path

from ....scenarios.files.tables import Source
from ....scenarios.prepositioning import Prepositioning
from ....scenarios.prepositioning.exchange import EXCHANGE
from ....sim.prepositioning import Failures, Relief
from ...definition.problem_type import ProblemType, on_first_use


def _read(
    *,
    nodes: Source,
    links: Source,
    commodities: Source,
    sizes: Source,
    shared_capacity: bool = False,
    note: str = "",
) -> Prepositioning:
    tables = nodes, links, commodities, sizes
    return replace(
        Prepositioning.from_tables(*tables, shared_capacity=shared_capacity), origin=note
    )


PROBLEM_TYPE = ProblemType(
    summary="place relief supplies before a hurricane, and ship them after it",
    read=_read,
    worst_case=Failures,
    default_hazard="scenarios",
    engine=Relief,
    draw_map=on_first_use(f"{__name__}.map", "draw_map"),
    studies=Path(__file__).parent,
    expected_value={"optimizer": "stochastic", "cvar_weight": 0, "gap": 0.001},
    exchange=EXCHANGE,
    rivals={
        "worst": {"optimizer": "robust"},
        "mean-cvar": {"optimizer": "stochastic"},
        "mean-value": {"optimizer": "mean-value"},
    },
    specimens=on_first_use(f"{__name__}.instances", "instances"),
)

__all__: list[str] = []
