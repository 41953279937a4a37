"""The manifest of a run: what it takes to repeat it."""

import hashlib
import platform
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from ...optim.plugins.fingerprints import file_hash, versions
from ...sim.adversary import describe_set
from ...sim.hazard import support_of
from ...sim.rate import rate_of
from ..definition.study import Study
from ..reporting.per_year import rate_in_words
from ..storage.manifest import RESULTS_KIND


def make_manifest(study: Study) -> dict[str, Any]:
    """What the manifest says of `study`. The run adds what follows from its scores."""
    engine = study.engine if study.replications else None
    support, rate = support_of(study.hazard), rate_of(study.hazard)
    notes = {
        "problem": study.problem.description,
        "hazard": study.stream.hazard.description,
        **({"rate": rate_in_words(rate)} if rate else {}),
        "worst_case": describe_set(study.worst_case, study.problem, study.hazard),
        **({"engine": engine.description} if engine else {}),
    }
    inputs = {
        key: {"file": source.name if isinstance(source, Path) else None, "sha256": _sha256(source)}
        for key, source in study.inputs.items()
    }
    return {
        "kind": RESULTS_KIND,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "title": study.title,
        "problem": study.problem.kind,
        "unit": study.problem.unit,
        "loss_currency": study.unit.currency,
        "cost_currency": study.cost_unit.currency,
        "worst_case_set": study.scope,
        "left_out": study.left_out,
        "assumed": study.assumed,
        "per": rate.draw if rate else "event",
        "rate": rate and asdict(rate),
        "seed": study.seed,
        "exact": support is not None,
        "replications": study.replications,
        "measures": dict(engine.measures) if engine else {},
        "kinds": dict(getattr(engine, "kinds", {})),
        "notes": notes,
        "study": study.content,
        "inputs": inputs,
        "versions": {"python": platform.python_version()} | versions(),
    }


def _sha256(source: Path | pd.DataFrame) -> str:
    if isinstance(source, pd.DataFrame):
        return hashlib.sha256(source.to_csv().encode()).hexdigest()
    if source.suffix.lower() == ".shp":  # its table and its coordinate system lie beside it
        parts = [it for it in sorted(source.parent.iterdir()) if it.stem == source.stem]
        hashes = [file_hash(it) for it in parts if it.suffix.lower() in (".shp", ".dbf", ".prj")]
        return hashlib.sha256("".join(hashes).encode()).hexdigest()
    return file_hash(source)
