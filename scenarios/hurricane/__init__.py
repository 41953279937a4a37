"""Hurricane tracks, and the best-track records of them."""

from .records import read_hurdat2, read_ibtracs, read_record
from .tracks import Tracks

__all__ = ["Tracks", "read_hurdat2", "read_ibtracs", "read_record"]
