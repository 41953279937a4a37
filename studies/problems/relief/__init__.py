"""What the registrations of evacuation, staging and shelters share."""

__all__: list[str] = []
