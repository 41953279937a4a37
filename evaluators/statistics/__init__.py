"""Estimates with intervals, and what else is learned from a set of draws."""
