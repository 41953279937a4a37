"""Optimizers for the pre-positioning problem."""

from .optimizers import extensive_form, mean_value, none, robust, stochastic

__all__ = ["extensive_form", "mean_value", "none", "robust", "stochastic"]
