"""Best-track records: HURDAT2 and IBTrACS. Both give the same DataFrame, with one row per fix.

Its columns are storm (an id), name, season, time (UTC), lon (east, -180 to 180), lat (north),
wind_kt (one-minute sustained), pressure_mb, rmax_nmi (the radius of maximum wind), r34_nmi and
r64_nmi (how far those winds reach, at most), and landfall (whether the record marks one).
What the record does not give is NaN.
"""

import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..coordinates import wrapped
from ..errors import InputError
from ..tables import Source, Table, read_table
from ..tables.formats import names_column
from ..text import read_text

_HEADER = re.compile(r'^[ \t"]*([A-Z]{2}\d\d(\d{4}))[\s"]*[,;\t]', re.I | re.M)
_COLUMNS = ["storm", "name", "season", "time", "lon", "lat", "wind_kt", "pressure_mb"]
_COLUMNS += ["rmax_nmi", "r34_nmi", "r64_nmi", "landfall"]
_IBTRACS = ["SID", "SEASON", "ISO_TIME", "LAT", "LON"]


def is_record(path: Path) -> bool:
    """Whether a file looks like HURDAT2 or IBTrACS."""
    if names_column(path, "ISO_TIME"):
        return True
    return not names_column(path, "slat") and bool(_HEADER.search(read_text(path)[:9000]))


def read_record(path: str | Path) -> pd.DataFrame:
    """A HURDAT2 or an IBTrACS file, told apart by its content."""
    return read_ibtracs(path) if names_column(Path(path), "ISO_TIME") else read_hurdat2(path)


def read_hurdat2(path: str | Path) -> pd.DataFrame:
    """A HURDAT2 file, with or without the radius of maximum wind."""
    rows: list[tuple[Any, ...]] = []
    storm, promised, header_line = ("", "", 0), 0, 0

    def close_storm() -> None:
        if promised:
            raise InputError(
                f"{path}, line {header_line}: storm {storm[0]} has {abs(promised)} "
                f"{'fewer' if promised > 0 else 'more'} fixes than its header says. "
                "Get a whole copy, or correct the count."
            )

    for number, line in enumerate(read_text(Path(path)).split("\n"), start=1):
        cells = [cell.strip().strip('"').strip() for cell in re.split("[,;\t]", line)]
        try:
            if header := _HEADER.match(line):
                close_storm()
                storm, header_line = (header[1].upper(), cells[1], int(header[2])), number
                promised = int(cells[2])
            elif any(cells) and (header_line or cells[0].isdigit()):  # else a title line
                rows.append((*storm, *_fix(cells, header_line)))
                promised -= 1
        except InputError:
            raise
        except (ValueError, IndexError, OverflowError) as error:
            raise InputError(
                f"{path}, line {number}: {line.strip()[:60]!r} is no HURDAT2 line ({error}). "
                "A fix starts like '20050829, 1110, L, HU, 29.3N, 89.6W, 110, 920'."
            ) from None
    close_storm()
    if not rows:
        raise InputError(f"{path}: it holds no storms. Name a HURDAT2 or an IBTrACS CSV file.")
    return pd.DataFrame(rows, columns=_COLUMNS)


def _fix(cells: list[str], header_line: int) -> tuple[Any, ...]:
    if not header_line:
        raise ValueError("no storm's header comes before it")
    if len(cells) < 8 or len(cells[0]) != 8:
        raise ValueError("it needs a date of 8 digits and at least 8 fields")
    day, (hour, minute) = cells[0], divmod(int(cells[1]), 100)  # spreadsheets drop leading zeros
    time = datetime(int(day[:4]), int(day[4:6]), int(day[6:]), hour, minute)
    numbers = [int(cell) if cell else -999 for cell in (cells[6:] + [""] * 15)[:15]]
    if numbers[0] > 250:
        raise ValueError(f"a wind of {numbers[0]} knots is impossible")
    wind, pressure, rmax, r34, r64 = (
        value if value >= 0 else np.nan
        for value in (*numbers[:2], numbers[14], max(numbers[2:6]), max(numbers[10:14]))
    )
    lon = wrapped(_degrees(cells[5], "EW", 360))
    place = round(lon, 6), _degrees(cells[4], "NS", 90)
    return time, *place, wind, pressure, rmax or np.nan, r34, r64, cells[2].upper() == "L"


def _degrees(text: str, letters: str, most: float) -> float:
    if not text or text[-1].upper() not in letters or not abs(float(text[:-1])) <= most:
        raise ValueError(f"{text!r} is not degrees followed by {' or '.join(letters)}")
    return float(text[:-1]) * (1 if text[-1].upper() == letters[0] else -1)


def read_ibtracs(source: Source) -> pd.DataFrame:
    """The main tracks of an IBTrACS CSV file.

    Winds are the US agencies' one-minute means. Other agencies average over other periods, so
    theirs are used, unconverted, only in a file that has no USA_WIND column.
    """
    table = read_table(source, _IBTRACS, name="the IBTrACS table")
    blank = [""] * len(table)
    kinds, ids = (table.text(column, defaults=blank) for column in ("TRACK_TYPE", "SID"))
    is_units = [row == 0 and not storm for row, storm in enumerate(ids)]
    table.keep([not (units or "spur" in kind) for units, kind in zip(is_units, kinds, strict=True)])
    if not (table.has("USA_WIND") or table.has("WMO_WIND")):
        raise table.missing("'USA_WIND'")

    blank = blank[: len(table)]

    def measured(*columns: str) -> Floats:
        values = np.array([table.numbers(column, default=np.nan) for column in columns])
        return np.asarray(np.fmax.reduce(np.where(values < 0, np.nan, values)))

    agency = "USA" if table.has("USA_WIND") else "WMO"
    quadrants = ("NE", "SE", "SW", "NW")
    columns = [
        table.text("SID"),
        table.text("NAME", defaults=blank),
        table.numbers("SEASON", low=1800).astype(int),
        _times(table),
        wrapped(table.numbers("LON", low=-360, high=360)).round(6),
        table.numbers("LAT", low=-90, high=90),
        *(measured(column) for column in (f"{agency}_WIND", f"{agency}_PRES", "USA_RMW")),
        *(measured(*(f"USA_R{kt}_{each}" for each in quadrants)) for kt in (34, 64)),
        [mark == "L" for mark in table.text("USA_RECORD", defaults=blank)],
    ]
    return pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))


def _times(table: Table) -> "pd.Series[pd.Timestamp]":
    """ISO times, or those that a spreadsheet rewrote, if only one order of day and month fits."""
    texts = pd.Series(table.text("ISO_TIME"))
    times = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True).dt.tz_localize(None)
    if times.notna().all():
        return times
    tidy = texts.str.replace(".", "/").str.replace(r"( \d+:\d+):00$", r"\1", regex=True)
    forms = ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d %b %Y %H:%M")
    tried = (pd.to_datetime(tidy, format=form, errors="coerce") for form in forms)
    if len(fitting := [each for each in tried if each.notna().all()]) == 1:
        return fitting[0]
    row = int(times.isna().argmax())
    raise table.error(row, "ISO_TIME", f"{texts[row]!r} is unclear. Write 2004-03-25 18:00:00.")
