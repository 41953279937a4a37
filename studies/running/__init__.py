"""Solving and scoring one study: the session, reuse, the workspace, and `check`."""
