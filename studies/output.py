"""Writing files: strict JSON, exported draws, and no half-written file under its final name."""

import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..scenarios import InputError, Scenarios

SAMPLE_SUFFIXES = (".csv", ".parquet", ".geojson")


def plain(value: Any) -> Any:
    """`value` in JSON's types. NaN and missing values become None, and infinities text."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Path):
        return str(value)
    return None if value is pd.NA else getattr(value, "__qualname__", f"<{type(value).__name__}>")


def to_json(document: Any, indent: int | None = 2) -> str:
    """Strict JSON text."""
    return json.dumps(plain(document), indent=indent, allow_nan=False) + "\n"


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once it is written whole."""
    draft = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file() and not path.is_dir():
            yield path  # a pipe or a device must not be replaced
        else:
            yield draft
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). Choose another --out."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    """Write a UTF-8 file."""
    with writing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def draws_frame(scenarios: Scenarios, exact: bool = False) -> pd.DataFrame:
    """One row for each draw, with its number, and its probability or any weight."""
    frame = scenarios.to_frame().rename_axis("draw").reset_index()
    if exact:
        return frame.assign(probability=scenarios.probabilities)
    return frame.assign(weight=scenarios.weights) if np.ptp(scenarios.weights) else frame


def write_table(path: Path, frame: pd.DataFrame) -> None:
    """Write a CSV file."""
    with writing(path) as draft:
        frame.to_csv(draft, index=False)


def write_draws(path: Path, frame: pd.DataFrame, scenarios: Scenarios) -> None:
    """Export draws in the format that the suffix of `path` names."""
    with writing(path) as draft:
        if path.suffix.lower() == ".csv":
            frame.to_csv(draft, index=False)
        elif path.suffix.lower() == ".parquet":
            frame.to_parquet(draft, index=False)
        else:
            rows = zip(scenarios.geometries(), frame.to_dict("records"), strict=True)
            features = [{"type": "Feature", "geometry": at, "properties": row} for at, row in rows]
            collection = {"type": "FeatureCollection", "features": features}
            draft.write_text(to_json(collection, indent=None), encoding="utf-8")


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)
