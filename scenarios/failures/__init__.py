"""Parts that fail together: sites, crossings or sensors."""

from .outages import Outages
from .profile import Profile

__all__ = ["Outages", "Profile"]
