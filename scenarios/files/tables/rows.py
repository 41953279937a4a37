"""The rows under a header: which columns they have, and errors that point at a cell."""

import re
from collections.abc import Collection, Sequence
from copy import copy
from difflib import get_close_matches
from itertools import compress, filterfalse
from typing import Any, Self, SupportsInt

from ...errors import InputError, listing, warn
from ..text import tidy_name
from .files import TableFile, changed_file
from .grids import SHAPEFILE_NAME_LENGTH, Grid
from .headings import (
    column_key,
    column_keys,
    likely_headings,
    other_names,
    renamed,
    stand_ins,
)
from .numbers import ends_in_sums
from .units import Unit, is_bare_length, split_unit, unit_named, units_row

_MISSPELLING = 0.85  # difflib's similarity: about one wrong letter in seven
_UNKNOWN_HEADING = "HEADING"
_PLANAR = ("x", "y", "xmi", "ymi")  # the keys of coordinates that are no degrees


class Rows:
    """The rows under a header. Row numbers in messages are those that a spreadsheet shows."""

    def __init__(
        self, grid: Grid, expected: Collection[str], file: TableFile | None = None
    ) -> None:
        mapping = file.columns if file else {}
        top, _ = (0, 0) if grid.item else grid.header([*expected, *mapping.values()])
        self.place, self._file = grid.place, file
        self._expected = {column_key(name) for name in expected}
        self._delimiter, self._item = grid.delimiter, grid.item or "row"
        header = grid.rows[top] if grid.rows else []
        self._headings = [as_text(cell) for cell in header]  # as the user wrote them
        self.columns = renamed(self._headings, mapping, self.place)
        self._keys = column_keys(self.columns)
        self._rows: list[list[Any]] = []
        self._row_numbers: list[int] = []
        for number, row in enumerate(grid.rows[top + 1 :], start=1 if grid.item else top + 2):
            if all(map(is_blank, row)) or row == header:
                continue
            if not all(map(is_blank, row[len(header) :])):
                raise InputError(
                    f"{self.place}, row {number}: it has {len(row)} cells and the header "
                    f"{len(header)}. Put quotes around any value that holds {self._delimiter!r}."
                )
            self._rows.append(row)
            self._row_numbers.append(number)
        if ends_in_sums(self._rows):
            self._rows.pop()
            self.warn(f"row {self._row_numbers.pop()} sums the others, and is left out.")
        self._cuts_names = grid.cuts_names
        self.without_place = grid.without_place  # the error for a reader that needs lon and lat
        self._units: dict[int, Unit] = {}  # by position, from a row under the header
        self._take_units()

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, column: str) -> bool:
        """Whether the header names `column`, in any case and spacing."""
        return column_key(column) in self._keys

    def find(self, column: str) -> bool:
        """Whether it has `column`, or one with a common name for it, which then stands in."""
        if self.has(column):
            return True
        found = stand_ins(self.columns, column, self._expected)
        if len(found) > 1:
            names = " or ".join(repr(self._headings[at]) for at in found)
            raise self.missing(f"'{column}', which could be {names}", column)
        for at in found:
            self._keys[at] = column_key(column)
            self.warn(f"column {self._headings[at]!r} is read as '{column}'.")
        return bool(found)

    def require(self, columns: Collection[str]) -> None:
        """Refuse a table in which `find` misses any of `columns`."""
        if absent := [column for column in columns if not self.find(column)]:
            raise self.missing(", ".join(f"'{column}'" for column in absent), *absent)

    def other_columns(self, known: Collection[str]) -> list[str]:
        """The headings of all columns but the `known` ones."""
        taken = set(map(column_key, known))
        pairs = zip(self.columns, self._keys, strict=True)
        return [heading for heading, key in pairs if heading and key not in taken]

    def first_cells(self) -> list[Any]:
        """The first cell of each column that is not empty, or else ""."""
        columns = ((_cell(row, at) for row in self._rows) for at in range(len(self._keys)))
        return [next(filterfalse(is_blank, cells), "") for cells in columns]

    def stacked(self, down: str, across: str, value: str) -> Self:
        """A row for each cell of a matrix, whose header holds the names `across`.

        The names `down` are in the column of that name, or else in the first.
        """
        long, first = copy(self), self._at(down) if self.has(down) else 0
        named = [at for at, heading in enumerate(self._headings) if at != first and heading]
        long._headings, long.columns = [down, across, value], [down, across, value]
        long._keys, long._units = column_keys(long.columns), {}
        long._rows = [
            [_cell(row, first), self._headings[at], _cell(row, at)]
            for row in self._rows
            for at in named
        ]
        long._row_numbers = [number for number in self._row_numbers for _ in named]
        return long

    def keep(self, wanted: Sequence[bool]) -> None:
        """Leave out the rows that are not `wanted`."""
        self._rows = list(compress(self._rows, wanted))
        self._row_numbers = list(compress(self._row_numbers, wanted))

    def row_number(self, row: int) -> int:
        """The place in the file of the table's `row`, counted from 1."""
        return self._row_numbers[row]

    def error(self, row: SupportsInt, column: str, message: str) -> InputError:
        """An error about one cell."""
        place = f"{self.place}, {self._item} {self.row_number(int(row))}"
        if self.has(column):
            theirs = self._headings[self._keys.index(column_key(column))]
            column = column if column_key(theirs) == column_key(column) else theirs
        has_digits = [any(map(str.isdigit, str(cells))) for cells in self._rows[:2]]
        if int(row) == 0 and has_digits == [False, True]:
            message += " If this row holds units, apply any such as thousands, and delete it."
        return InputError(f"{place}, column '{column}': {message}")

    def warn(self, message: str) -> None:
        """Give an `InputWarning` that starts with the table's place."""
        warn(f"{self.place}: {message}")

    def missing(self, columns: str, example: str = "", *more: str) -> InputError:
        """An error about `columns` that the header lacks. It offers to map `example` and `more`."""
        if self.without_place and re.search(r"\blon\b", columns):
            return InputError(self.without_place)
        remedy, stem = "Add or rename a column.", column_key(example).removesuffix("mi")
        if example.endswith("_mi") and stem in self._keys:
            remedy = f"'{stem}' does not say its unit. Call it {stem}_mi or {stem}_km."
        elif example and self._file:
            remedy += f" {self._offer_mapping(self._file, [example, *more])}"
        return InputError(
            f"{self.place}: missing column {columns}. The header has: "
            f"{listing(filter(None, self._headings), 20) or 'nothing'}. {remedy}"
        )

    def warn_if_misspelt(self, column: str, *names: str) -> None:
        """Warn if an optional column is absent, but an unused one may be meant for it."""
        if self.has(column):
            return
        key, synonyms = column_key(column), {*map(column_key, names), *other_names(column)}
        for name, other in zip(self.columns, self._keys, strict=True):
            alike = other.startswith(key) or get_close_matches(key, [other], cutoff=_MISSPELLING)
            is_cut = self._cuts_names and name.lower() == column[:SHAPEFILE_NAME_LENGTH].lower()
            if (
                (alike or is_cut or other in synonyms)
                and other not in self._expected
                and not any(map(str.isdigit, key))
            ):
                message = f"column {name!r} is ignored. If it means '{column}', rename it."
                if self._file and name in self._file.columns:
                    message = f"{name!r} in 'columns' is ignored. Did you mean '{column}'?"
                self.warn(message)

    def _take_units(self) -> None:
        """Take out a row of units, and let a length that has one go by its name in miles."""
        if len(self) > 1 and (words := units_row(*self._rows[:2])):
            del self._rows[0], self._row_numbers[0]
            for at, word in enumerate(words[: len(self.columns)]):
                self.columns[at] += " %" * (word == "%")
                if unit := unit_named(word):
                    self._units[at] = unit
        for at, heading in enumerate(self.columns):
            if is_bare_length(heading) and not self.has(in_miles := f"{heading}_mi"):
                unit = self._units.get(at) or split_unit(self.first_cells()[at])[1]
                if unit and unit.quantity == "length":
                    self._keys[at] = column_key(in_miles)

    def add_places(self, places: Sequence[tuple[Any, Any]]) -> None:
        """Add the columns lon and lat, which take the place of any planar coordinates."""
        width = len(self.columns)
        self._rows = [
            [*row[:width], *[""] * (width - len(row)), *place]
            for row, place in zip(self._rows, places, strict=True)
        ]
        self._headings += ["lon", "lat"]
        self.columns += ["lon", "lat"]
        self._keys = [*("" if key in _PLANAR else key for key in self._keys), "lon", "lat"]

    def _offer_mapping(self, file: TableFile, columns: Sequence[str]) -> str:
        absent = [column for column in columns if not self.has(column)]
        likely = likely_headings(self.columns, absent, self._expected)
        guessed = {column: self._headings[at] for column, at in likely.items()}
        misspelt = {self.columns[at] for at in likely.values()}
        mapping = {ours: theirs for ours, theirs in file.columns.items() if ours not in misspelt}
        mapping |= {column: guessed.get(column, _UNKNOWN_HEADING) for column in absent}
        terms = [f"if {theirs!r} is '{ours}'" for ours, theirs in guessed.items()]
        if len(guessed) < len(absent):
            terms.append(f"with your own heading for {_UNKNOWN_HEADING}")
        offer = changed_file(file, columns=mapping)
        return f"Or, {listing(terms, last=' and ')}, name the file as {offer}"

    def _cells(self, column: str) -> list[Any]:
        at = self._at(column)
        return [_cell(row, at) for row in self._rows]

    def _at(self, column: str) -> int:
        key = column_key(column)
        if not self.find(column):
            raise self.missing(f"'{column}'", column)
        if self._keys.count(key) > 1:
            # Punctuation tells indices apart: d[1,11] is not d[11,1].
            alike = [it for it, own in zip(self.columns, self._keys, strict=True) if own == key]
            indices = {tuple(re.findall(r"\d+", each)) for each in alike}
            if column in alike and len(indices) == len(alike):
                return self.columns.index(column)
            raise InputError(f"{self.place}: column '{column}' appears twice. Keep one.")
        return self._keys.index(key)


def _cell(row: list[Any], at: int) -> Any:
    return row[at] if at < len(row) else ""


def is_blank(cell: Any) -> bool:
    """Whether a cell holds nothing but spaces."""
    return isinstance(cell, str) and not cell.strip()


def as_text(cell: Any) -> str:
    """A cell as the name that it shows."""
    if isinstance(cell, float) and cell.is_integer():  # a spreadsheet stores the name 7 as 7.0
        return str(int(cell))
    text = tidy_name(cell).strip()
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text  # as exports guard it
