"""Optimizers for reliable location."""

from .optimizers import distributionally_robust, existing, nominal, reliable, robust

__all__ = ["distributionally_robust", "existing", "nominal", "reliable", "robust"]
