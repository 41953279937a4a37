"""Placing relief supplies before a storm, and shipping them after it."""

from .impacts import Impacts, read_impacts
from .problem import Prepositioning

__all__ = ["Impacts", "Prepositioning", "read_impacts"]
