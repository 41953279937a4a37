"""Hurricanes: a fitted track generator, replay of recorded storms, and their winds."""

from .climatology import Climatology
from .fitting.fit import fit_climatology
from .seasons import Generated, Replayed
from .wind import peak_wind

__all__ = ["Climatology", "Generated", "Replayed", "fit_climatology", "peak_wind"]
