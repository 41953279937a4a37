"""What the optimizers of evacuation, staging and shelters share."""

__all__: list[str] = []
