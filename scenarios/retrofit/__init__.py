"""Retrofitting homes against tornadoes, with one budget for retrofits and recovery."""

from .blocks import block_tables
from .problem import Retrofit
from .town import town_tables

__all__ = ["Retrofit", "block_tables", "town_tables"]
