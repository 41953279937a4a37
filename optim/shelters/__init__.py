"""Optimizers for shelters under many storms."""

from .optimizers import cheapest, decomposition, monolithic

__all__ = ["cheapest", "decomposition", "monolithic"]
