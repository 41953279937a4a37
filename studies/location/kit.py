"""The kit of a siting problem: reliable location, or sensors."""

from functools import partial

from ..kit import Kit
from .criteria import CRITERIA, RIVALS

siting_kit = partial(
    Kit,
    default_hazard="independent",
    time_limit=60,
    expected_value={"optimizer": "reliable", "ignore_correlation": False, "gap": 0.001},
    rivals=RIVALS,
    criteria=CRITERIA,
)
