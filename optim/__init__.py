"""The Optimizer protocol, plug-in discovery, and the built-in optimizers."""

from .plugins import find_optimizer, list_optimizers
from .protocol import Context, Optimizer, Solution

__all__ = ["Context", "Optimizer", "Solution", "find_optimizer", "list_optimizers"]
