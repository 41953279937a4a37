"""The land mask, under the name by which scripts that count landfalls import it."""

from ..land import CELLS_PER_DEGREE, land_mask, on_land

__all__ = ["CELLS_PER_DEGREE", "land_mask", "on_land"]
