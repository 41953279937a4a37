"""The reliable-location problem's registration."""

from pathlib import Path

from ...scenarios.location.exchange import EXCHANGE
from ...sim.location import AnyFailures, Dispatch
from ..kit import Kit, on_first_use
from .criteria import CRITERIA, RIVALS
from .findings import findings
from .reader import read_problem

KIT = Kit(
    summary="open sites that may fail, or be cut off by trains",
    read=read_problem,
    worst_case=AnyFailures,
    default_hazard="independent",
    engine=Dispatch,
    draw_map=on_first_use(f"{__name__}.map", "draw_map"),
    studies=Path(__file__).parent,
    time_limit=60,
    findings=findings,
    expected_value={"optimizer": "reliable", "ignore_correlation": False, "gap": 0.001},
    exchange=EXCHANGE,
    rivals=RIVALS,
    criteria=CRITERIA,
    specimens=on_first_use(f"{__name__}.specimens", "specimens"),
)

__all__: list[str] = []
