"""The sensors problem's registration."""

from pathlib import Path

from ...scenarios.sensors.exchange import EXCHANGE
from ...sim.sensors import FailedSensors, Upkeep
from ..kit import Kit, on_first_use
from ..location.criteria import CRITERIA, RIVALS
from .findings import findings
from .reader import read_problem

KIT = Kit(
    summary="place sensors that locate targets, and may fail",
    read=read_problem,
    worst_case=FailedSensors,
    default_hazard="independent",
    engine=Upkeep,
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
