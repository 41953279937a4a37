"""Exact second-stage algorithms that several problems share, and the harness around solvers."""
