"""Hypothesis strategies for every problem, and the conformance suite for optimizers."""

from importlib.util import find_spec

if not (find_spec("hypothesis") and find_spec("pytest")):
    raise ImportError(
        "This needs hypothesis and pytest. Install both, or hazardbench's extra 'pytest'."
    )

from .strategies import Case, InstanceGenerator, cases, problems, scenario_sets
from .suite import NonconformanceError, assert_conforms, conformance

Specimens = InstanceGenerator  # the released name

__all__ = [
    "Case",
    "InstanceGenerator",
    "NonconformanceError",
    "Specimens",
    "assert_conforms",
    "cases",
    "conformance",
    "problems",
    "scenario_sets",
]
