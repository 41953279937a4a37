"""The hazards, worst case and engine of evacuation, staging and shelters."""

from .adversary import Dearest
from .engine import Exodus
from .hazards import hurricane, planned

__all__ = ["Dearest", "Exodus", "hurricane", "planned"]
