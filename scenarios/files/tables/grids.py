"""A grid of cells, the row of it that is the header, and the grid of a DataFrame or of text."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from ...errors import InputError, suggest
from ...limits import MOST_CELLS, MOST_ROWS, check_count
from .files import TableFile, changed_file
from .headings import column_key, other_names

SHAPEFILE_NAME_LENGTH = 10  # it cuts the names of its fields to this many characters
TITLE_ROWS = 30  # in which the header is sought; more would risk taking data for it
_SYNONYM = 0.6  # a column under another name counts less than one, but two count more
_SAMPLE = 2**20  # characters that decide the delimiter, so that a large file is split only once
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Grid:
    """The cells of a file or sheet. They are text, or numbers where the format has numbers.

    `item` is what a message calls a row, if rows have no number of their own. `without_place`
    is the error for a reader that needs coordinates, and `cuts_names` marks a shapefile.
    """

    place: str
    rows: list[list[Any]]
    delimiter: str = ""
    item: str = ""
    without_place: str = ""
    cuts_names: bool = False

    def header(self, expected: Collection[str]) -> tuple[int, float]:
        """The row that names the most `expected` columns, and how many. Other names count less."""
        keys = {column_key(name): other_names(name) for name in expected}
        top = self.rows[:TITLE_ROWS]
        rows = ({column_key(cell) for cell in row} for row in top)
        found = [
            sum(1 if key in row else _SYNONYM * bool(others & row) for key, others in keys.items())
            for row in rows
        ]
        if not any(found):
            return next((at for at, row in enumerate(top) if any(row)), 0), 0
        return found.index(max(found)), max(found)


def chosen_part(
    parts: Mapping[str, Grid], file: TableFile, expected: Collection[str], what: str
) -> str:
    """The "sheet" or "layer" that `file` names, or else the one with the `expected` columns."""
    if (named := getattr(file, what)) is not None:
        if named not in parts:
            raise InputError(f"{file.path}: there is no {what} {named!r}. {suggest(named, parts)}")
        return str(named)
    if not parts:
        raise InputError(f"{file.path}: it has no {what} with a table. Add one.")
    found = [part.header(expected)[1] for part in parts.values()]
    best = [name for name, count in zip(parts, found, strict=True) if count == max(found)]
    if len(best) > 1 and max(found):
        raise InputError(
            f"{parts[best[0]].place} and {parts[best[1]].place} both fit. Choose one. For the "
            f"first, name the file as {changed_file(file, **{what: best[0]})}"
        )
    return best[0]


def check_size(place: str, rows: int, cells: int) -> None:
    """Refuse a table beyond the limits."""
    remedy = "Keep only the rows and columns that the study needs."
    check_count(rows, MOST_ROWS, f"{place}: it has {{}} rows or more", remedy)
    check_count(cells, MOST_CELLS, f"{place}: it has {{}} cells or more", remedy)


def frame_grid(frame: pd.DataFrame, place: str) -> Grid:
    """The cells of a DataFrame, with any named index as columns."""
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.to_numpy(dtype=object, copy=True)
    cells[pd.isna(cells)] = ""
    return Grid(place, [[str(name) for name in frame.columns], *cells.tolist()])


def delimited_grid(text: str, place: str, expected: Collection[str]) -> Grid:
    """The cells of text, split by the delimiter that shows the most `expected` columns."""
    check_size(place, text.count("\n"), max(map(text.count, _DELIMITERS)))

    def rows(delimiter: str, strict: bool) -> Iterator[list[str]]:
        lines = io.StringIO(re.sub(r'" +(?=[,;\t|\n])', '"', text) if strict else text[:_SAMPLE])
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)

    def fit(delimiter: str) -> tuple[float, int]:
        top = Grid(place, list(islice(rows(delimiter, False), TITLE_ROWS)))
        at, found = top.header(expected)
        return found, len(top.rows[at]) if top.rows and not found else 0

    cells: list[list[str]] = []
    try:
        delimiter = max(_DELIMITERS, key=fit)
        cells.extend(rows(delimiter, strict=True))
    except csv.Error as error:
        raise InputError(
            f"{place}, row {len(cells) + 1}: {error}. Look for a stray quotation mark."
        ) from None
    return Grid(place, cells, delimiter)
