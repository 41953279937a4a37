"""What marks a result folder as ours, and its format."""

import json
from pathlib import Path
from typing import Any

RESULTS_KIND, RESULTS_FORMAT = "hazardbench results", 2
IN_PARTS_FORMAT = 3  # of a very long run; others keep a format that earlier releases can read
PRIVATE = ".hazardbench"  # the subfolder with the lock and the cache


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The manifest of a result folder; None if it has none of ours."""
    try:
        manifest = json.loads((folder / "manifest.json").read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    return manifest if isinstance(manifest, dict) and manifest.get("kind") == RESULTS_KIND else None
