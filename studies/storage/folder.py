"""The files of a result folder: writing them, reading them back, and drawing the report anew."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import pandas as pd

from ...evaluators import Comparison
from ...evaluators.comparison import TalliedComparison
from ...evaluators.scores.parquet import as_arrow, write_parquet
from ...evaluators.scores.tallying import TABLES
from ...evaluators.simulated import MeasureBasis
from ...evaluators.statistics.estimates import RISK
from ...optim.plugins.fingerprints import file_hash
from ...scenarios import InputError, PlanTable
from ...sim import WorstCase
from ..reporting.decision.outline import outline_table
from ..reporting.decision.sheets import workbook_sheets
from ..reporting.findings import Finding
from ..reporting.output import to_json, write_text
from ..reporting.results import Results
from .manifest import IN_PARTS_FORMAT, PRIVATE, RESULTS_FORMAT, read_manifest
from .parts import StoredParts, save_parts
from .workbook import write_workbook

WORKBOOK = "report.xlsx"
_PLAN_MAP = "maps/recommended.plan.svg"  # the stem of no policy has a dot
_SAME_RUN = ("seed", "draws", "study", "inputs", "versions")
_SCORES = ("mean", "worst")
_ROWS_AT_ONCE = 2**18
_DAMAGE = (
    OSError,
    EOFError,
    BadZipFile,
    KeyError,
    ValueError,
    TypeError,
    AttributeError,
    RecursionError,
)


def save_results(
    results: Results,
    draws: Iterable[Any],
    maps: Mapping[str, str],
    plan_map: str | None,
    draft: Path,
) -> None:
    """Write a result folder to `draft`. `draws` are Arrow tables, and the maps SVG."""
    from ..reporting.pages import render_report

    stems = _file_stems(results.plans)
    manifest = {**results.manifest, "plans": {n: f"plans/{s}.json" for n, s in stems.items()}}
    write_workbook(draft / WORKBOOK, workbook_sheets(results))
    manifest["workbook_sha256"] = file_hash(draft / WORKBOOK)
    texts = {"summary.json": to_json(results.to_dict()), "manifest.json": to_json(manifest)}
    texts["report.html"] = render_report(results, maps, plan_map)
    texts |= {f"maps/{stems[name]}.svg": svg for name, svg in maps.items()}
    if plan_map:
        texts[_PLAN_MAP] = plan_map
    for (key, name), file in _maps_of_findings(results).items():
        if name in results.findings[key].maps:
            texts[file] = results.findings[key].maps[name]
    for name, plan in results.plans.items():
        texts[manifest["plans"][name]] = to_json(plan)
        if plan.get("log"):
            texts[f"logs/{stems[name]}.log"] = plan["log"]
    for name, text in texts.items():
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).write_text(text, encoding="utf-8", errors="replace")
    if isinstance(results.comparison, TalliedComparison):
        save_parts(results.comparison.tallied, draft)
    else:
        rows = range(0, len(results.losses), _ROWS_AT_ONCE)
        losses = (as_arrow(results.losses[at : at + _ROWS_AT_ONCE]) for at in rows)
        for name, tables in zip(TABLES, (draws, losses), strict=True):
            with (draft / f"{name}.parquet").open("wb") as binary:
                write_parquet(binary, tables)
    results.comparison.replications.to_parquet(draft / "engine.parquet", index=False)
    results.comparison.basis.to_frame().to_parquet(draft / "approximations.parquet", index=False)


def format_for(comparison: Comparison) -> int:
    """The format number of the result folder for these scores."""
    return IN_PARTS_FORMAT if isinstance(comparison, TalliedComparison) else RESULTS_FORMAT


def holds_other_results(folder: Path, results: Results) -> bool:
    """Whether anything would be lost if `results` took the place of those in `folder`."""
    return read_manifest(folder) is not None and not _repeats(folder, results)


def load_results(folder: str | Path) -> Results:
    """Read a result folder back."""
    return _load(Path(folder), columns=None)


def report(folder: str | Path, *, out: str | Path | None = None) -> Path:
    """Draw the report of a result folder anew, as its report.html or as `out`. Returns the path.

    Nothing is solved or scored, and the study is not needed. The maps are the stored ones.
    """
    from ..reporting.pages import render_report

    folder = Path(folder)
    page = Path(out) if out else folder / "report.html"
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page}: a report is a web page. End the name in .html.")
    results = _load(folder, columns=["draw"])
    files = {name: folder / f"maps/{it}.svg" for name, it in _file_stems(results.plans).items()}
    maps = {name: svg for name in results.comparison.worst if (svg := _read_map(files[name]))}
    write_text(page, render_report(results, maps, _read_map(folder / _PLAN_MAP)))
    return page


def _load(folder: Path, columns: list[str] | None) -> Results:
    """The results, with only these `columns` of the draws."""
    manifest = _manifest_of(folder)

    def draws_with(names: list[str] | None) -> pd.DataFrame:
        return pd.read_parquet(folder / "draws.parquet", columns=names)

    def chances(key: str, column: str) -> Any:
        return draws_with([column])[column].to_numpy() if manifest.get(key) else None

    try:
        plans = {name: _read_json(folder / file) for name, file in manifest.pop("plans").items()}
        summary = _read_json(folder / "summary.json")
        findings = {name: Finding.from_dict(it) for name, it in summary.get("findings", {}).items()}
        worst = {
            name: WorstCase(float(row["worst"]), float(row["worst_bound"]), row["worst_scenario"])
            for name, row in summary["policies"].items()
            if "worst_scenario" in row
        }
        tables = {name: _plan_table(summary["policies"][name], plans[name]) for name in worst}
        manifest.pop("workbook_sha256", None)
        played, basis = pd.read_parquet(folder / "engine.parquet"), MeasureBasis()
        if "kinds" in manifest:  # earlier folders have only plain means
            basis = MeasureBasis.from_frame(pd.read_parquet(folder / "approximations.parquet"))
        draws: Any
        comparison: Comparison
        if manifest["format"] == IN_PARTS_FORMAT:
            parts = StoredParts(folder.resolve(), manifest)
            draws, comparison = parts.draws, parts.comparison(worst)
        else:
            draws, losses = draws_with(columns), pd.read_parquet(folder / "losses.parquet")
            losses = losses.reindex(draws.index) if losses.empty else losses  # no columns, no rows
            if len(losses) != len(draws):
                raise ValueError(f"it has {len(draws):,} draws, but losses for {len(losses):,}")
            # Format 1 has neither weights nor a risk: its draws are plain, and fixed in number.
            weights = chances("exact", "probability"), chances("weighted", "weight")
            risk = manifest.get("risk", RISK)
            comparison = Comparison(losses.rename_axis("draw"), worst, played, *weights, risk)
        comparison = comparison.with_engine(played, basis)
    except _DAMAGE as error:
        raise InputError(f"{folder}: it is damaged ({error}). Run the study again.") from None
    if _manifest_of(folder)["created"] != manifest["created"]:
        raise InputError(f"{folder}: a run has just replaced its results. Read it again.")
    results = Results(manifest, plans, comparison, draws, findings, tables)
    for (key, name), file in _maps_of_findings(results).items():
        if svg := _read_map(folder / file):
            findings[key] = replace(findings[key], maps={**findings[key].maps, name: svg})
    return results


def _maps_of_findings(results: Results) -> dict[tuple[str, str], str]:
    """By finding and policy, the file in which its map would be."""
    return {
        (key, name): f"maps/{stem}.{topic}.finding.svg"
        for key, topic in _file_stems(results.findings).items()
        for name, stem in _file_stems(results.plans).items()
    }


def _plan_table(scores: Mapping[str, Any], solved: Mapping[str, Any]) -> PlanTable:
    if "plan_table" not in scores:  # an earlier release stored none
        return outline_table(solved["plan"])
    stored = dict(scores["plan_table"])
    return PlanTable(pd.DataFrame(stored.pop("rows"), columns=stored.pop("columns")), **stored)


def _read_map(file: Path) -> str | None:
    return file.read_text(encoding="utf-8", errors="replace") if file.is_file() else None


def _manifest_of(folder: Path) -> dict[str, Any]:
    manifest = read_manifest(folder)
    if manifest is None and (folder / PRIVATE).exists():
        raise InputError(
            f"{folder}: its run has not finished. Wait, or give the same command to resume it."
        )
    if manifest is None:
        raise InputError(
            f"{folder}: it has no manifest.json of ours. Name a folder that run wrote."
        )
    if manifest.get("format") not in range(1, IN_PARTS_FORMAT + 1):
        raise InputError(
            f"{folder}: its format is {manifest.get('format')!r}, and this release reads up to "
            f"format {IN_PARTS_FORMAT}. Upgrade hazardbench."
        )
    return manifest


def _repeats(folder: Path, results: Results) -> bool:
    """Whether the folder holds the same run, with the same plans and scores, and nothing more."""
    earlier, stems = read_manifest(folder) or {}, _file_stems(results.plans)
    try:
        scores, ours = _read_json(folder / "summary.json"), results.to_dict()
        same_plans = all(
            _read_json(folder / earlier["plans"][name])["plan"] == new["plan"]
            and all(scores["policies"][name][key] == ours["policies"][name][key] for key in _SCORES)
            for name, new in results.plans.items()
        )
    except (OSError, KeyError, ValueError, TypeError):
        return False
    files = (path for name in ("plans", "maps", "logs") for path in folder.glob(f"{name}/*"))
    # A workbook that somebody has edited, or put there, must not be lost.
    workbook = folder / WORKBOOK
    other_maps = {folder / file for file in (_PLAN_MAP, *_maps_of_findings(results).values())}
    return (
        same_plans
        and (not workbook.is_file() or file_hash(workbook) == earlier.get("workbook_sha256"))
        and all(earlier.get(key) == results.manifest[key] for key in _SAME_RUN)
        and all(path.stem in stems.values() or path in other_maps for path in files)
    )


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
