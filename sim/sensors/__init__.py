"""Storms that knock sensors out, and the repair of sensors while targets ask for fixes."""

from .engine import Upkeep
from .hazards import hurricane, tornado
from .worst_case import FailedSensors

__all__ = ["FailedSensors", "Upkeep", "hurricane", "tornado"]
