"""Exact second-stage algorithms that several problems share."""
