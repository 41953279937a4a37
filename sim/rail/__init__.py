"""Trains that block level crossings."""

from .railway import Railway
from .stops import Stops

__all__ = ["Railway", "Stops"]
