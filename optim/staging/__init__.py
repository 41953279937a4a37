"""Optimizers for the staging of relief."""

from ..relief.optimizers import cheapest, monolithic
from .optimizers import decomposition

__all__ = ["cheapest", "decomposition", "monolithic"]
