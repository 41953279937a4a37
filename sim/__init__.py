"""Hazards that draw scenarios, adversaries that find the worst one, and the SimPy engines."""

from .adversary import Adversary, UncertaintySet, Worst
from .engine import Engine
from .hazard import Hazard, Stream

__all__ = ["Adversary", "Engine", "Hazard", "Stream", "UncertaintySet", "Worst"]
