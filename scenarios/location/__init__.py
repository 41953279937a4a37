"""Reliable facility location: sites that fail, and routes that need crossings."""

from .problem import ReliableLocation

__all__ = ["ReliableLocation"]
