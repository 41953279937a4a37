"""Scoring plans on draws that no optimizer has seen, and checking them."""

from .checks import Check, check_plan
from .comparison import Comparison, compare
from .conservatism import Conservatism, Thresholds, judge_conservatism
from .reduction import reduce_scenarios
from .statistics import Estimate, Estimator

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
