"""Sensors that locate targets by trilateration, and may fail."""

from .problem import Sensors
from .trilateration import Ranging, dilution, trilaterate

__all__ = ["Ranging", "Sensors", "dilution", "trilaterate"]
