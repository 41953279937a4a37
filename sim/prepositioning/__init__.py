"""Storms over a pre-positioning problem: its hazards, its adversary and its engine."""

from .adversary import Failures
from .engine import Relief
from .hazards import hurricane, replay, scenarios
from .impact import ImpactModel

__all__ = ["Failures", "ImpactModel", "Relief", "hurricane", "replay", "scenarios"]
