"""Optimizers for the retrofit problem."""

from .baselines import greedy, none, random
from .minimax import robust
from .sample_average import stochastic

__all__ = ["greedy", "none", "random", "robust", "stochastic"]
