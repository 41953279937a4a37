"""Tornado paths, and NOAA's record of them."""

from .paths import Paths
from .spc import read_spc

__all__ = ["Paths", "read_spc"]
