"""Tornadoes over a retrofit problem: its hazards, its adversary and its engine."""

from .adversary import PathSet
from .engine import Rebuilding
from .hazards import tornado, uniform_tornado

__all__ = ["PathSet", "Rebuilding", "tornado", "uniform_tornado"]
