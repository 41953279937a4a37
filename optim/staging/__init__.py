"""Optimizers for the staging of relief."""

from .optimizers import cheapest, decomposition, monolithic

__all__ = ["cheapest", "decomposition", "monolithic"]
