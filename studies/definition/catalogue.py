"""What is installed: built-in studies, problems, hazards and optimizers."""

import inspect
import tomllib
from pathlib import Path

import pandas as pd

from ...optim.plugins.discovery import load_plugin, plugin_names
from ..datasets.fetching import FETCHED


def built_in_studies() -> dict[str, Path]:
    """The file of each built-in study, by name."""
    folders = (load_plugin("problem", kind).studies for kind in plugin_names("problem"))
    return {path.stem: path for each in folders if each for path in sorted(each.glob("*.toml"))}


def available() -> pd.DataFrame:
    """What a study can name, with the columns role, problem, name and summary."""
    rows = []
    for name, path in built_in_studies().items():
        document = tomllib.loads(text := path.read_text(encoding="utf-8"))
        role = "study after fetch" if FETCHED in text else "study"
        rows.append((role, document["problem"]["kind"], name, document["title"]))
    for kind in plugin_names("problem"):
        rows.append(("problem", kind, kind, load_plugin("problem", kind).summary))
        for role in ("hazard", "optimizer"):
            for name in plugin_names(role, kind):
                summary = (inspect.getdoc(load_plugin(role, name, kind)) or "").split("\n")[0]
                rows.append((role, kind, name, summary.replace("`", "")))
    return pd.DataFrame(rows, columns=["role", "problem", "name", "summary"])
