"""Draws and losses as Arrow tables, and those as Parquet."""

from collections.abc import Iterable
from itertools import chain
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...scenarios.arrays import Floats


def as_arrow(frame: pd.DataFrame) -> Any:
    """The table of a frame, without its index."""
    return pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)


def numbered(table: Any, first: int, weights: Floats | None = None) -> Any:
    """A table of draws with their numbers in front, and any `weights` at the end."""
    table = table if weights is None else table.append_column("weight", [weights])
    return table.add_column(0, "draw", [np.arange(first, first + len(table))])


def write_parquet(file: IO[bytes], tables: Iterable[Any]) -> None:
    """Write Arrow tables that have the same columns to one file."""
    rest = iter(tables)
    first = next(rest)
    columns = [it.with_type(pa.string()) if it.type == pa.null() else it for it in first.schema]
    schema = pa.schema(columns, first.schema.metadata)
    # Looking for repeats among floats takes most of the time, and finds few.
    repeating = [it.name for it in columns if it.type != pa.float64() and it.name != "draw"]
    with pq.ParquetWriter(file, schema, use_dictionary=repeating) as writer:
        for table in chain([first], rest):
            writer.write_table(table.cast(schema))


def as_stream(frame: pd.DataFrame) -> bytes:
    """A table in Arrow's format for streams, in which the cache holds it."""
    table = as_arrow(frame)
    with pa.ipc.new_stream(sink := pa.BufferOutputStream(), table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue().to_pybytes())
