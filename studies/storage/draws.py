"""Draws as a table or a file, a chunk at a time."""

import io
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...evaluators.execution.tasks import Tasks
from ...evaluators.formatting import rounded
from ...evaluators.scores.parquet import as_arrow, numbered, write_parquet
from ...evaluators.scores.scoring import chunks_of, draw_tables
from ...scenarios import InputError, Scenarios
from ...sim import Stream
from ...sim.hazard import block_size
from ..reporting.output import csv_text, to_json, writing
from .manifest import PRIVATE

_BYTES_PER_LOSS = 4  # after compression, which varies
SAMPLE_SUFFIXES = (".csv", ".parquet", ".geojson")


def draws_frame(scenarios: Scenarios, exact: bool = False) -> pd.DataFrame:
    """One row for each draw, with its number, and its probability or any weight."""
    frame = scenarios.to_frame().rename_axis("draw").reset_index()
    if exact:
        return frame.assign(probability=scenarios.probabilities)
    return frame.assign(weight=scenarios.weights) if np.ptp(scenarios.weights) else frame


def numbered_tables(stream: Stream, count: int, tasks: Tasks, weighted: bool) -> Iterator[Any]:
    """The same for the first `count` draws of a stream, as Arrow tables."""
    start = 0
    for table in draw_tables(stream, count, tasks):
        kept = table if weighted else table.drop_columns("weight")
        yield numbered(kept, start)
        start += len(table)


def check_disk(folder: Path, stream: Stream, draws: int, policies: int) -> None:
    """Refuse more draws than the disk of `folder` has room for, judging by the first few."""
    few = as_arrow(draws_frame(stream.draws(block_size(stream.hazard))))
    write_parquet(file := io.BytesIO(), [few])
    size = draws * (file.tell() / len(few) + _BYTES_PER_LOSS * policies)
    kept = sum(path.stat().st_size for path in (folder / PRIVATE).rglob("*"))
    if size > (free := shutil.disk_usage(folder).free + kept):
        raise InputError(
            f"{folder}: {draws:,} draws would take about {_gigabytes(size)} there, and "
            f"{_gigabytes(free)} are free. Ask for fewer, or choose another --out."
        )


def _gigabytes(size: float) -> str:
    return f"{rounded(size / 1e9)} GB"


def write_draws(path: Path, chunks: Iterable[tuple[Scenarios, pd.DataFrame]]) -> None:
    """Export scenario sets with their frames, in the format that the suffix of `path` names."""
    with writing(path) as draft:
        if path.suffix.lower() == ".parquet":
            with draft.open("wb") as binary:
                write_parquet(binary, (as_arrow(frame) for _, frame in chunks))
            return
        with draft.open("w", encoding="utf-8", newline="") as file:
            if path.suffix.lower() == ".csv":
                file.writelines(csv_text(it[1], header=not at) for at, it in enumerate(chunks))
            else:
                file.writelines(_geojson(chunks))


def in_chunks(stream: Stream, count: int) -> Iterator[tuple[Scenarios, pd.DataFrame]]:
    """The first `count` draws of a stream, for `write_draws`."""
    weighted = False
    for start, scenarios in chunks_of(stream, range(count)):
        frame = draws_frame(scenarios).assign(draw=np.arange(start, start + len(scenarios)))
        weighted = weighted if start else "weight" in frame
        yield scenarios, frame.assign(weight=scenarios.weights) if weighted else frame


def _geojson(chunks: Iterable[tuple[Scenarios, pd.DataFrame]]) -> Iterator[str]:
    yield '{"type": "FeatureCollection", "features": ['
    for at, (scenarios, frame) in enumerate(chunks):
        rows = zip(scenarios.geometries(), frame.to_dict("records"), strict=True)
        features = [{"type": "Feature", "geometry": line, "properties": row} for line, row in rows]
        yield (", " if at else "") + to_json(features, indent=None).strip()[1:-1]
    yield "]}\n"
