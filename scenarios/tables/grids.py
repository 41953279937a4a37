"""From a file to a grid of cells, and the row of that grid that is the header."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..text import ZIP, decode, read_bytes

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_TITLE_ROWS = 30
_DELIMITERS = ",;\t|"
_ALIASES = {"longitude": "lon", "longitud": "lon", "long": "lon", "lng": "lon", "latitude": "lat"}
_ALIASES |= {"center": "centre", "urbancenter": "urbancentre"}


@dataclass(frozen=True)
class Grid:
    """The cells of a file or sheet. They are text, or numbers where the format has numbers."""

    place: str
    rows: list[list[Any]]
    delimiter: str = ""

    def header(self, expected: Collection[str]) -> tuple[int, int]:
        """The row that names the most `expected` columns, and how many it names."""
        keys = {column_key(name) for name in expected}
        top = self.rows[:_TITLE_ROWS]
        found = [len(keys & {column_key(cell) for cell in row}) for row in top]
        if not any(found):
            return next((at for at, row in enumerate(top) if any(row)), 0), 0
        return found.index(max(found)), max(found)


def column_key(name: object) -> str:
    """A column's name without case, spacing and punctuation: "X (mi)" is x_mi."""
    key = re.sub(r"[\W_]+", "", str(name).casefold())
    return _ALIASES.get(key, key)


def frame_grid(frame: pd.DataFrame, place: str) -> Grid:
    """The cells of a DataFrame, with any named index as columns."""
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "")
    return Grid(place, [[str(name) for name in frame.columns], *cells.to_numpy().tolist()])


def read_grid(path: Path, expected: Collection[str]) -> Grid:
    """The cells of a file. The `expected` columns decide between sheets and between delimiters."""
    data = read_bytes(path)
    if not data.startswith((b"PAR1", ZIP, _OLD_WORKBOOK)):
        return _delimited(decode(data, path), str(path), expected)
    try:
        if data.startswith(b"PAR1"):
            return frame_grid(pd.read_parquet(io.BytesIO(data)), str(path))
        sheets = (_sheets if data.startswith(ZIP) else _old_sheets)(data, path)
    except Exception as error:  # the libraries raise many kinds for a damaged file
        raise InputError(
            f"{path}: cannot be opened ({error}). Save it again as .xlsx or CSV, with no password."
        ) from None
    found = [sheet.header(expected)[1] for sheet in sheets]
    best = [sheet for sheet, count in zip(sheets, found, strict=True) if count == max(found)]
    if len(best) > 1 and max(found):
        raise InputError(
            f"{best[0].place} and {best[1].place} both fit. Save the right one as its own file."
        )
    return best[0]


def _sheets(data: bytes, path: Path) -> list[Grid]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        book = load_workbook(io.BytesIO(data), data_only=True)
    return [
        Grid(
            f"{path}, sheet {sheet.title!r}",
            [["" if cell is None else cell for cell in row] for row in sheet.values],
        )
        for sheet in book.worksheets
    ]


def _old_sheets(data: bytes, path: Path) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Grid(f"{path}, sheet {name!r}", book.get_sheet_by_name(name).to_python(False))
        for name in book.sheet_names
    ]


def _delimited(text: str, place: str, expected: Collection[str]) -> Grid:
    def rows(delimiter: str, strict: bool) -> Iterator[list[str]]:
        lines = io.StringIO(re.sub(r'" +(?=[,;\t|\n])', '"', text) if strict else text)
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)

    def fit(delimiter: str) -> int:
        return Grid(place, list(islice(rows(delimiter, False), _TITLE_ROWS))).header(expected)[1]

    cells: list[list[str]] = []
    try:
        delimiter = max(_DELIMITERS, key=fit)
        cells.extend(rows(delimiter, strict=True))
    except csv.Error as error:
        raise InputError(
            f"{place}, row {len(cells) + 1}: {error}. Look for a stray quotation mark."
        ) from None
    return Grid(place, cells, delimiter)
