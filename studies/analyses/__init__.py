"""Deeper looks at a study's plans. Each is a command, and a part of a run's report."""
