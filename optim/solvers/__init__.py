"""General solvers, on which the built-in optimizers rest."""
