"""Tornado paths over a town: from a fitted climatology, or uniform in an uncertainty set."""

from .climatology import Climatology
from .fit import fit_climatology
from .hazards import Tornadoes, UniformTornadoes

__all__ = ["Climatology", "Tornadoes", "UniformTornadoes", "fit_climatology"]
