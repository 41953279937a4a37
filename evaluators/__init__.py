"""Scoring plans on draws that no optimizer has seen, and checking them."""

from .checks.plan_check import Check, check_plan
from .comparing import compare
from .comparison import Comparison
from .conservatism import Conservatism, Thresholds, judge_conservatism
from .statistics.estimates import Estimate, Estimator
from .statistics.reduction import reduce_scenarios

__all__ = [
    "Check",
    "Comparison",
    "Conservatism",
    "Estimate",
    "Estimator",
    "Thresholds",
    "check_plan",
    "compare",
    "judge_conservatism",
    "reduce_scenarios",
]
