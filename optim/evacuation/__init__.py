"""Optimizers for evacuation and relief design."""

from .optimizers import cheapest, decomposition, monolithic

__all__ = ["cheapest", "decomposition", "monolithic"]
