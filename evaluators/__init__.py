"""Scoring plans on draws that no optimizer has seen, and checking them."""

from .checks import Check, check_plan
from .comparison import Comparison, compare

__all__ = ["Check", "Comparison", "check_plan", "compare"]
