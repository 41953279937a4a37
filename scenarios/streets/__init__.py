"""Roads, railways and fire stations from OpenStreetMap."""

__all__: list[str] = []
