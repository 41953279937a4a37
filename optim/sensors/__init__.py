"""Optimizers for sensor placement. `reliable` and `robust` are those of reliable location."""

from ..location import reliable, robust
from .optimizers import geometry, greedy

__all__ = ["geometry", "greedy", "reliable", "robust"]
