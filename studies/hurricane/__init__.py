"""What the maps of hurricane studies share."""

__all__: list[str] = []
