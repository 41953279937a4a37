"""Failures of sites and crossings, the worst of them, and the dispatch of vehicles."""

from .adversary import AnyFailures
from .dispatch import Dispatch
from .hazards import conditionals, independent, marginals, railway, scenarios, stations
from .ranking import rank_crossings

__all__ = [
    "AnyFailures",
    "Dispatch",
    "conditionals",
    "independent",
    "marginals",
    "railway",
    "rank_crossings",
    "scenarios",
    "stations",
]
