"""Hazards that draw scenarios, adversaries that find the worst one, and the SimPy engines."""

from .adversary import Adversary, UncertaintySet, Worst
from .engine import Engine
from .hazard import Hazard, Listed, Stream

__all__ = ["Adversary", "Engine", "Hazard", "Listed", "Stream", "UncertaintySet", "Worst"]
