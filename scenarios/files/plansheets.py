"""Which sheet of a file holds the plan, and whether that is of this format and problem."""

import io
import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError, listing, warn
from .plantable import FORMAT_COLUMN, PROBLEM_COLUMN, TABLE_FORMAT
from .tables import Source, TableFile
from .tables.formats import OLD_WORKBOOK, read_grid
from .tables.gis.layers import datasets_in
from .tables.grids import TITLE_ROWS, Grid, frame_grid
from .tables.headings import column_key
from .tables.numbers import readings
from .text import ZIP, read_bytes

WORKBOOKS = (ZIP, OLD_WORKBOOK)  # how .xlsx and .xls begin
TOTAL = re.compile(r"((grand|sub)\W?)?(totals?|sum)( costs?)?\W*|.* total", re.I)


def plan_grid(source: Source, kind: str, columns: Sequence[str], optional: Collection[str]) -> Grid:
    """The cells of the one plan in `source`, which is known by its version or its `columns`."""
    if isinstance(source, pd.DataFrame):
        grid = frame_grid(source, "the plan")
    else:
        file = source if isinstance(source, TableFile) else TableFile(path=Path(source))
        if file.sheet is None:
            file = copy(file)
            file.sheet = _plan_sheet(file.path, columns)
        grid = read_grid(file, [*columns, *optional, *file.columns.values(), FORMAT_COLUMN])
    _check_stamps(grid, kind)
    return grid


def _plan_sheet(path: Path, columns: Sequence[str]) -> str | None:
    """The sheet with a plan, or None if the reader of tables may choose."""
    tops = _tops_of_sheets(path)
    versioned = [name for name, top in tops.items() if top.header([FORMAT_COLUMN])[1]]
    fits = {name: top.header(columns)[1] for name, top in tops.items()}
    best = max(fits.values(), default=0)
    fitting = [name for name, fit in fits.items() if fit == best > 0]
    if len(plans := versioned or fitting) > 1:
        raise InputError(
            f"{path}: it has a plan on each of the sheets {listing(map(repr, plans))}. Save the "
            "one that you mean as a CSV file, or copy it to a workbook of its own, and name that."
        )
    if others := [repr(name) for name in fitting if name not in plans]:
        warn(f"{path}: the plan is read from sheet {plans[0]!r}, and not from {listing(others)}.")
    return plans[0] if plans else None


def _tops_of_sheets(path: Path) -> dict[str, Grid]:
    if datasets_in(path) or not (data := read_bytes(path)).startswith(WORKBOOKS):
        return {}
    engine: Any = "openpyxl" if b"[Content_Types].xml" in data else "calamine"
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which hold no values
            sheets = pd.read_excel(
                io.BytesIO(data), None, header=None, nrows=TITLE_ROWS, engine=engine
            )
    except Exception:  # the reader of tables says what is wrong with the file
        return {}
    return {str(name): Grid(str(path), top.to_numpy().tolist()) for name, top in sheets.items()}


def _check_stamps(grid: Grid, kind: str) -> None:
    for place, version in _stamps(grid, FORMAT_COLUMN):
        if not (numbers := readings(version)):
            raise InputError(
                f"{place}: {version!r} is no number. Write {TABLE_FORMAT}, or delete the row if "
                "it is no part of the plan."
            )
        if TABLE_FORMAT not in numbers.values():
            raise InputError(
                f"{place}: it is {version!r}, and this release reads format {TABLE_FORMAT}. "
                "Upgrade hazardbench, or correct the number."
            )
    for place, stated in _stamps(grid, PROBLEM_COLUMN):
        if stated.casefold() != kind.casefold():
            raise InputError(
                f"{place}: it is {stated!r}, but the study's is {kind!r}. Use the plan's own study."
            )


def _stamps(grid: Grid, column: str) -> Iterator[tuple[str, str]]:
    """The place and the text of each filled cell of a column, except in a row of totals."""
    top, found = grid.header([column])
    keys = list(map(column_key, grid.rows[top])) if found else []
    if column_key(column) not in keys:
        return
    at, first = keys.index(column_key(column)), next(at for at, key in enumerate(keys) if key)
    for number, row in enumerate(grid.rows[top + 1 :], start=1 if grid.item else top + 2):
        cells = [str(cell).strip() for cell in row]
        text = cells[at] if at < len(cells) else ""
        is_decision = text and cells[first] and not any(map(TOTAL.fullmatch, cells))
        if is_decision and column_key(text) != keys[at]:  # a header may be repeated
            yield f"{grid.place}, {grid.item or 'row'} {number}, column '{column}'", text
