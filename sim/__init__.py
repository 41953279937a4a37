"""Hazards that draw scenarios, adversaries that find the worst one, and the SimPy engines."""

from .adversary import Adversary, UncertaintySet, Worst
from .engine import Engine, Timeline
from .hazard import Hazard, Listed, Stream
from .rate import Rate
from .search import Searched

__all__ = [
    "Adversary",
    "Engine",
    "Hazard",
    "Listed",
    "Rate",
    "Searched",
    "Stream",
    "Timeline",
    "UncertaintySet",
    "Worst",
]
