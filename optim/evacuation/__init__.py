"""Optimizers for evacuation and relief design."""

from ..relief.optimizers import cheapest, monolithic
from .optimizers import decomposition

__all__ = ["cheapest", "decomposition", "monolithic"]
