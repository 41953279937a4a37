"""The type of a siting problem: reliable location, or sensors."""

from functools import partial

from ...definition.problem_type import ProblemType
from .criteria import CRITERIA, RIVALS

siting_problem_type = partial(
    ProblemType,
    default_hazard="independent",
    time_limit=60,
    expected_value={"optimizer": "reliable", "ignore_correlation": False, "gap": 0.001},
    rivals=RIVALS,
    criteria=CRITERIA,
)
