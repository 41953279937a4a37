"""What evacuation, staging and shelters share: people go to shelters, and supplies follow them."""

from .needs import Needs

__all__ = ["Needs"]
