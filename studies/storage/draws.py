"""Draws as a table or a file, a chunk at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...evaluators.execution.tasks import Tasks
from ...evaluators.scoring import chunk_size, draw_tables
from ...scenarios import Scenarios
from ...sim import Stream
from ..reporting.output import csv_text, to_json, writing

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
        yield kept.add_column(0, "draw", [np.arange(start, start + len(table))])
        start += len(table)


def write_parquet(path: Path, tables: Iterable[Any]) -> None:
    """Write Arrow tables that have the same columns to one file."""
    rest = iter(tables)
    first = next(rest)
    columns = [it.with_type(pa.string()) if it.type == pa.null() else it for it in first.schema]
    schema = pa.schema(columns, first.schema.metadata)
    # Looking for repeats among floats takes most of the time, and finds few.
    repeating = [it.name for it in columns if it.type != pa.float64() and it.name != "draw"]
    with (
        path.open("wb") as file,
        pq.ParquetWriter(file, schema, use_dictionary=repeating) as writer,
    ):
        for table in chain([first], rest):
            writer.write_table(table.cast(schema))


def write_draws(path: Path, chunks: Iterable[tuple[Scenarios, pd.DataFrame]]) -> None:
    """Export scenario sets with their frames, in the format that the suffix of `path` names."""
    with writing(path) as draft:
        if path.suffix.lower() == ".parquet":
            tables = (pa.Table.from_pandas(frame, preserve_index=False) for _, frame in chunks)
            write_parquet(draft, tables)
            return
        with draft.open("w", encoding="utf-8", newline="") as file:
            if path.suffix.lower() == ".csv":
                file.writelines(csv_text(it[1], header=not at) for at, it in enumerate(chunks))
            else:
                file.writelines(_geojson(chunks))


def in_chunks(stream: Stream, count: int) -> Iterator[tuple[Scenarios, pd.DataFrame]]:
    """The first `count` draws of a stream, for `write_draws`."""
    size, weighted = chunk_size(stream), False
    for start in range(0, count, size):
        scenarios = stream.draws(min(size, count - start), start)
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
