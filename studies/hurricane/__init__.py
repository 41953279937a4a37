"""The public data on hurricanes."""

__all__: list[str] = []
