"""Result folders: writing them without losing what was there, and reading them back."""

import json
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from ..evaluators import Comparison
from ..evaluators.statistics import RISK
from ..scenarios import InputError, InputWarning
from ..scenarios.errors import listing
from ..sim import Worst
from .findings import Finding
from .manifest import RESULTS_FORMAT, RESULTS_KIND
from .output import to_json, write_text
from .report import render_report
from .results import Results

# The manifest goes in last, so a folder that has one is whole.
_ENTRIES = (
    "draws.parquet",
    "losses.parquet",
    "engine.parquet",
    "summary.json",
    "plans",
    "maps",
    "logs",
    "report.html",
    "manifest.json",
)
_SAME_RUN = ("seed", "draws", "study", "inputs", "versions")


def claim_folder(folder: Path) -> None:
    """Make sure, before the work starts, that results can go to `folder`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there ({error.strerror}). Choose another --out."
        ) from None
    taken = [name for name in _ENTRIES if (folder / name).exists()]
    if taken and _read_manifest(folder) is None:
        raise InputError(
            f"{folder}: it is no result folder, but holds {listing(taken)}, which a run would "
            "replace. Choose another --out."
        )


def save_results(results: Results, maps: Mapping[str, str], folder: Path) -> None:
    """Write a result folder, with `maps` as SVG by policy. Other results there move to earlier/."""
    claim_folder(folder)
    stems = _file_stems(results.plans)
    manifest = {**results.manifest, "plans": {n: f"plans/{s}.json" for n, s in stems.items()}}
    try:
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as temporary:
            draft = Path(temporary)
            results.draws.to_parquet(draft / "draws.parquet", index=False)
            results.losses.to_parquet(draft / "losses.parquet", index=False)
            results.comparison.replications.to_parquet(draft / "engine.parquet", index=False)
            write_text(draft / "summary.json", to_json(results.to_dict()))
            for name, plan in results.plans.items():
                write_text(draft / manifest["plans"][name], to_json(plan))
                if plan.get("log"):
                    write_text(draft / "logs" / f"{stems[name]}.log", plan["log"])
            for name, svg in maps.items():
                write_text(draft / "maps" / f"{stems[name]}.svg", svg)
            write_text(draft / "report.html", render_report(results, maps))
            write_text(draft / "manifest.json", to_json(manifest))
            _clear(folder, results)
            _move(draft, folder, _ENTRIES)
    except OSError as error:
        raise InputError(f"{folder}: the results could not be written ({error}).") from None


def load_results(folder: str | Path) -> Results:
    """Read a result folder back."""
    folder = Path(folder)
    manifest = _read_manifest(folder)
    if manifest is None:
        raise InputError(
            f"{folder}: it has no manifest.json of ours. Name a folder that run wrote."
        )
    if manifest.get("format") not in range(1, RESULTS_FORMAT + 1):
        raise InputError(
            f"{folder}: its format is {manifest.get('format')!r}, and this release reads up to "
            f"format {RESULTS_FORMAT}. Upgrade hazardbench."
        )
    try:
        plans = {name: _read_json(folder / file) for name, file in manifest.pop("plans").items()}
        summary = _read_json(folder / "summary.json")
        findings = {name: Finding.from_dict(it) for name, it in summary.get("findings", {}).items()}
        worst = {
            name: Worst(row["worst"], row["worst_bound"], row["worst_scenario"])
            for name, row in summary["policies"].items()
            if "worst_scenario" in row
        }
        losses = pd.read_parquet(folder / "losses.parquet").rename_axis("draw")
        draws, played = (
            pd.read_parquet(folder / f"{name}.parquet") for name in ("draws", "engine")
        )
        losses = losses.reindex(draws.index) if losses.empty else losses  # no columns keep no rows
        probabilities = draws["probability"].to_numpy() if manifest.get("exact") else None
        # Format 1 has neither of these keys: its draws are plain, and fixed in number.
        weights = draws["weight"].to_numpy() if manifest.get("weighted") else None
        comparison = Comparison(
            losses, worst, played, probabilities, weights, manifest.get("risk", RISK)
        )
        return Results(manifest, plans, comparison, draws, findings)
    except (OSError, KeyError, ValueError) as error:
        raise InputError(f"{folder}: it is damaged ({error}). Run the study again.") from None


def _clear(folder: Path, results: Results) -> None:
    """Make room. Only a repeat of the same run, with the same plans, is replaced."""
    if _read_manifest(folder) is None:
        return
    if _repeats(folder, results):
        for name in _ENTRIES:
            if (folder / name).is_dir():
                shutil.rmtree(folder / name)
        return
    aside = next(path for n in count(1) if not (path := folder / "earlier" / str(n)).exists())
    aside.mkdir(parents=True)
    _move(folder, aside, _ENTRIES)
    warnings.warn(f"{folder} held other results. They are now in {aside}.", InputWarning, 2)


def _repeats(folder: Path, results: Results) -> bool:
    try:
        earlier = load_results(folder)
    except InputError:
        return False
    ours = set(_file_stems(earlier.plans).values())
    return (
        all(earlier.manifest.get(key) == results.manifest[key] for key in _SAME_RUN)
        and all(earlier.plans[name]["plan"] == new["plan"] for name, new in results.plans.items())
        and all(
            path.stem in ours
            for name in ("plans", "maps", "logs")
            for path in folder.glob(f"{name}/*")
        )
    )


def _move(source: Path, target: Path, names: Iterable[str]) -> None:
    for name in names:
        if (source / name).exists():
            (source / name).replace(target / name)


def _file_stems(names: Iterable[str]) -> dict[str, str]:
    """A safe file name for each policy, distinct also where case does not count."""
    stems: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w-]+", "_", name)[:60] or "_"
        while stem.casefold() in {each.casefold() for each in stems.values()}:
            stem += "_"
        stems[name] = stem
    return stems


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _read_manifest(folder: Path) -> dict[str, Any] | None:
    try:
        manifest = _read_json(folder / "manifest.json")
    except (OSError, ValueError):
        return None
    return manifest if isinstance(manifest, dict) and manifest.get("kind") == RESULTS_KIND else None
