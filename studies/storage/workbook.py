"""Tables as an Excel workbook that is fit to be read, and in which text stays text."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..reporting.output import printable, writing

_LONGEST_TITLE = 31  # Excel's limit, in UTF-16 units
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\\s]+")
_NARROWEST, _WIDEST = 8, 80  # characters; longer text is wrapped
_MARGIN = 2  # characters, for bold type
_LONGEST_TEXT_FORMAT = 255  # Excel shows longer text in the format "@" as ######
_TEXT, _WHOLE, _DECIMAL, _DEGREES = "@", "#,##0", "#,##0.00", "0.000000"


def write_workbook(path: Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Write each table on a sheet of its own, without its index.

    Any text may name a sheet. Numbers keep all their digits, however few are shown. A missing
    value is an empty cell, and an infinite one is the word.
    """
    from openpyxl import Workbook

    book = Workbook()
    if sheets:
        book.remove(book.active)
    for title, frame in zip(sheet_titles(sheets), sheets.values(), strict=True):
        _fill(book.create_sheet(title), frame)
    with writing(path) as draft, draft.open("wb") as file:
        book.save(file)


def sheet_titles(names: Iterable[str]) -> list[str]:
    """For each name a title that Excel allows, and that differs from the others in any case."""
    titles, taken = [], {"history"}  # which Excel keeps for itself
    for name in names:
        plain = _NOT_IN_TITLES.sub(" ", _writable(name)).strip(" '") or "Sheet"
        title, number = _cut(plain, _LONGEST_TITLE), 1
        while title.casefold() in taken:
            number += 1
            title = _cut(plain, _LONGEST_TITLE - len(ending := f" ({number})")) + ending
        taken.add(title.casefold())
        titles.append(title)
    return titles


def _cut(text: str, units: int) -> str:
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore").rstrip(" '")


def _fill(sheet: Any, frame: pd.DataFrame) -> None:
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    wrapped = Alignment(vertical="top", wrap_text=True)
    to_right = Alignment(vertical="top", horizontal="right")
    for at, (name, series) in enumerate(frame.items(), start=1):
        heading, values = _writable(str(name)), list(map(_value, series.tolist()))
        numbers = [value for value in values if type(value) is float]
        is_whole = all(map(float.is_integer, numbers))
        is_text = not numbers and not pd.api.types.is_numeric_dtype(series)
        width = _NARROWEST
        for row, value in enumerate([heading, *values], start=1):
            cell = sheet.cell(row, at)
            if isinstance(value, str):
                _put_text(cell, value)
                width = max(width, *map(len, value.split("\n")))
            elif type(value) is float:
                # As text, because openpyxl would keep only 16 of the 17 digits that it can take.
                cell.value, cell.data_type = repr(value).removesuffix(".0"), "n"
                cell.number_format = _number_format(heading, value, is_whole)
                width = max(width, len(f"{value:,.{6 if abs(value) < 1000 else 2}f}"))
            else:
                cell.value = value
            is_figure = type(value) is float or (row == 1 and len(numbers) > len(values) / 2)
            cell.alignment = to_right if is_figure else wrapped
        sheet.cell(1, at).font = Font(name="Calibri", size=11, bold=True)
        column = sheet.column_dimensions[get_column_letter(at)]
        column.width = min(width + _MARGIN, _WIDEST)
        if is_text:  # so that 007 stays 007 in a row that someone adds
            column.number_format = _TEXT
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0


def _value(cell: Any) -> str | float | bool | None:
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return None
    if isinstance(cell, Real):
        number = float(cell)
        return number if math.isfinite(number) else "infinite" if number > 0 else "-infinite"
    return _writable(str(cell)) or None


def _put_text(cell: Any, text: str) -> None:
    cell.value, cell.data_type = text, "s"  # or else "=1+1" is a formula, and "#N/A" an error
    if len(text) <= _LONGEST_TEXT_FORMAT:
        cell.number_format = _TEXT
    if text.startswith(("=", "+", "-", "@", "'")):
        cell.quotePrefix = True  # it then stays text when someone edits the cell


def _number_format(heading: str, value: float, is_whole: bool) -> str:
    if heading in ("lon", "lat"):
        return _DEGREES
    if is_whole:
        return _WHOLE
    return "General" if 0 < abs(value) < 1 else _DECIMAL


def _writable(text: str) -> str:
    return printable(re.sub(r"\r\n?", "\n", text))
