"""Fitting the track generator to a record, and comparing the two."""
