"""From a file in any format to a grid. The content tells the format, and not the name."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError, warn
from ..text import ZIP, check_unpacked, decode, read_bytes
from .files import TableFile
from .gis.geojson import geojson_grid
from .gis.layers import datasets_in, layer_grid
from .grids import Grid, check_size, chosen_part, delimited_grid, frame_grid
from .headings import column_key
from .numbers import Percentage

HEADER_CHARACTERS = 9000  # at the start of a text: room for titles and a header of many columns
OLD_WORKBOOK, _PARQUET = b"\xd0\xcf\x11\xe0", b"PAR1"
_UNCALCULATED = re.compile(rb'<c(?: [rs]="\w+")*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def read_grid(file: TableFile, expected: Collection[str]) -> Grid:
    """The cells of a file. The `expected` columns decide between sheets and between delimiters."""
    if datasets := datasets_in(file.path):
        if file.sheet is not None:
            raise InputError(f"{file.path}: it has layers, and no sheets. Call the key 'layer'.")
        return layer_grid(file, datasets, expected)
    if file.layer is not None:
        raise InputError(f"{file.path}: it is no GIS file with layers. Remove 'layer'.")
    data, place = read_bytes(file.path), str(file.path)
    is_workbook = data.startswith((ZIP, OLD_WORKBOOK))
    if file.sheet is not None and not is_workbook:
        raise InputError(f"{place}: it is no workbook, and has no sheets. Remove 'sheet'.")
    if not is_workbook and not data.startswith(_PARQUET):
        text = decode(data, file.path, file.encoding)
        is_json = re.match(r'\s*(\[\s*)?\{\s*"', text)
        if is_json:
            return geojson_grid(text, place, file.crs)
        return delimited_grid(text, place, expected)
    try:
        if not is_workbook:
            return _parquet(data, place)
        sheets = (_sheets if data.startswith(ZIP) else _old_sheets)(data, place)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries raise many kinds for a damaged file
        raise InputError(
            f"{place}: cannot be opened ({error}). Save it again as .xlsx or CSV, with no password."
        ) from None
    grids = {name: Grid(f"{place}, sheet {name!r}", rows) for name, rows in sheets.items()}
    return grids[chosen_part(grids, file, expected, "sheet")]


def names_column(path: Path, column: str) -> bool:
    """Whether a file's header has `column`. Of text, only the start is looked at."""
    if datasets_in(path) or (data := read_bytes(path)).startswith((ZIP, OLD_WORKBOOK, _PARQUET)):
        return bool(read_grid(TableFile(path=path), [column]).header([column])[1])
    start = decode(data, path)[:HEADER_CHARACTERS]
    return column_key(column) in re.sub(r"[ _]", "", start.casefold())


def _parquet(data: bytes, place: str) -> Grid:
    from pyarrow.parquet import read_metadata

    shape = read_metadata(io.BytesIO(data))
    check_size(place, shape.num_rows, shape.num_rows * shape.num_columns)
    size = sum(shape.row_group(at).total_byte_size for at in range(shape.num_row_groups))
    check_unpacked(size, place)
    return frame_grid(pd.read_parquet(io.BytesIO(data)), place)


def _sheets(data: bytes, place: str) -> dict[str, list[list[Any]]]:
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return _open_document_sheets(data, archive.read("content.xml"), place)
    parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    if any(_UNCALCULATED.search(archive.read(name)) for name in parts):
        message = "some formulas have no result, and count as empty. Open it and save it again."
        warn(f"{place}: {message}")
    sheets: dict[str, list[list[Any]]] = {}
    cells = 0
    with warnings.catch_warnings(action="ignore"):  # about styles, which hold no values
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # the stated size is often wrong
            rows = sheets[sheet.title] = []
            for row in sheet.rows:
                check_size(place, len(rows), cells := cells + len(row))
                values = list(map(_value, row))
                rows.append([] if values.count("") == len(values) else values)
    # In a sheet, a note beside the table is no fault, so the header reaches as far as any row.
    for rows in sheets.values():
        width = max(map(len, rows), default=0)
        check_size(place, len(rows), width * sum(map(bool, rows)))
        for row in filter(None, rows):
            row += [""] * (width - len(row))
    return sheets


def _value(cell: Any) -> Any:
    if type(cell.value) in (int, float) and re.search(r'(?<![\\"])%', cell.number_format or ""):
        return Percentage(cell.value)
    return "" if cell.value is None else cell.value


def _old_sheets(data: bytes, place: str) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names}


def _open_document_sheets(data: bytes, content: bytes, place: str) -> dict[str, list[list[Any]]]:
    """The library drops the cells' formats, so a percentage is known by its value."""
    cells = re.findall(rb'<[^<>]*value-type="percentage"[^<>]*>', content)
    percentages = {float(it) for cell in cells for it in re.findall(rb':value="([^"]+)"', cell)}
    sheets = _old_sheets(data, place)
    for rows in sheets.values():
        check_size(place, len(rows), sum(map(len, rows)))
        for row in rows if percentages else ():
            row[:] = [Percentage(it) if it in percentages else it for it in row]
    return sheets
