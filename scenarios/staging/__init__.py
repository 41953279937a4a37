"""Robust staging of relief: central stores that reach any event in time."""

from .generator import generate
from .problem import Staging

__all__ = ["Staging", "generate"]
