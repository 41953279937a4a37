"""Checks of one plan: its problem's rules, its claims, and a baseline."""
