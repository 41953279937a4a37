"""A table whose columns are checked as they are read, with errors that point at the cell."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError, suggest, warn
from .codes import SHORTENED, WAS_SHORTENED, Codes
from .headings import (
    KM_PER_MILE,
    column_key,
    in_kilometres,
)
from .numbers import TOTALS, NumberReader, Percentage, decimal_marks, readings
from .rows import Rows, as_text, is_blank
from .units import Scale, split_unit

_ZERO_DECIMALS = re.compile(r"(?<=\d)(\.0+|,00?)$")  # as a spreadsheet may save 1; 1,000 is more
_SWITCHES = {
    **dict.fromkeys(("1", "true", "yes", "y", "x"), True),
    **dict.fromkeys(("0", "false", "no", "n"), False),
}


class Table(Rows):
    """Columns of names and numbers. Row numbers in messages are those that a spreadsheet shows."""

    @property
    def is_assumed(self) -> bool:
        """Whether the column `source` calls any row an assumption, as in the shipped tables."""
        return any("assum" in text.casefold() for text in self.optional_text("source"))

    def in_kilometres(self, column: str) -> bool:
        """Whether a column of lengths is in kilometers. `numbers` gives miles all the same."""
        is_length = column_key(column).endswith(("mi", "milepost"))
        return is_length and self.has(column) and in_kilometres(self.columns[self._at(column)])

    def text(
        self, column: str, *, unique: bool = False, defaults: Sequence[str] | None = None
    ) -> list[str]:
        """A column of names, as written: 007 stays 007. `defaults` stand in for absent ones."""
        if defaults is not None and not self.has(column):
            return list(defaults)
        names = [as_text(cell) for cell in self._cells(column)]
        if defaults is not None:
            names = [name or default for name, default in zip(names, defaults, strict=True)]
        first: dict[str, int] = {}
        for row, name in enumerate(names):
            if not name and defaults is None:
                raise self.error(row, column, "the cell is empty. Give a name, or delete the row.")
            if unique and first.setdefault(name, row) != row:
                if SHORTENED.fullmatch(name):
                    raise self.error(row, column, f"{name!r} {WAS_SHORTENED}")
                earlier = self.row_number(first[name])
                raise self.error(row, column, f"{name!r} is also in row {earlier}. Keep one.")
        if unique and len(names) > 2 and column_key(names[-1]) in TOTALS:
            raise self.error(-1, column, f"{names[-1]!r} looks like a sum of the rows. Delete it.")
        for row, name in enumerate(names[2:] if unique else (), start=2):
            if name.lower().partition(" ")[0] in TOTALS:
                message = f"{name!r} is read as a name. If the row is a sum, delete it."
                warn(str(self.error(row, column, message)))
        return names

    def optional_text(self, column: str) -> list[str]:
        """A column of text that may be absent, with "" for each empty cell."""
        return self.text(column, defaults=[""] * len(self))

    def labels(self, column: str) -> list[str]:
        """A column of names that group rows. Two spellings of one are refused."""
        names, first = self.text(column), dict[str, str]()
        for row, name in enumerate(names):
            plain = " ".join(normalize("NFKC", name).casefold().rstrip(".").split())
            if (other := first.setdefault(plain, name)) != name:
                raise self.error(row, column, f"{name!r} is much like {other!r}. Spell it one way.")
        return names

    def indices(self, column: str, known: Sequence[str], home: str) -> Ints:
        """A column of names, as positions in `known`. `home` says where those are defined."""
        position: Mapping[str, int] = {name: at for at, name in enumerate(known)}
        names = self.text(column)
        unknown = [(row, name) for row, name in enumerate(names) if name not in position]
        meant = self.restored(column, unknown, known, home)
        return np.array([position[meant.get(name, name)] for name in names], dtype=np.int64)

    def restored(
        self,
        column: str,
        unknown: Sequence[tuple[int, str]],
        known: Sequence[str],
        home: str,
        hint: str = "",
    ) -> dict[str, str]:
        """The `known` code for each (row, name) that lost or gained zeros. Others are refused."""
        if not unknown:
            return {}
        codes, meant = Codes(known), {}
        for row, name in unknown:
            if len(alike := codes.meant_by(name)) == 1:
                meant[name] = alike[0]
                continue
            fault = f"is not in {home}. {suggest(name, known)} {hint}".strip()
            if alike:
                fault = f"could be {' or '.join(map(repr, alike))}. Write it so, as text."
            elif SHORTENED.fullmatch(name):
                fault = WAS_SHORTENED
            raise self.error(row, column, f"{name!r} {fault}")
        row, name = unknown[0]
        others = f", and {len(meant) - 1:,} more likewise" * (len(meant) > 1)
        message = (
            f"{name!r} is read as {meant[name]!r}{others}. Save codes as text, not as numbers."
        )
        warn(str(self.error(row, column, message)))
        return meant

    def switches(self, column: str) -> Bools:
        """An optional column of yes or no, which is no where it is empty."""
        self.warn_if_misspelt(column)
        words = self.text(column, defaults=["0"] * len(self))
        keys = [_ZERO_DECIMALS.sub("", word.lower()) for word in words]
        for row, (word, key) in enumerate(zip(words, keys, strict=True)):
            if key not in _SWITCHES:
                raise self.error(row, column, f"{word!r} is neither yes nor no. Write 1 or 0.")
        return np.array([_SWITCHES[key] for key in keys], dtype=bool)

    def numbers(
        self,
        column: str,
        *,
        low: float = -math.inf,
        high: float = math.inf,
        default: float | None = None,
        remedy: str = "Correct the value.",
        percent: bool = False,
    ) -> Floats:
        """A column of finite numbers. With a `default`, the column or its cells may be absent.

        With `percent`, a cell such as 5%, or 5 under a heading with a per cent sign, is 0.05.
        """
        if default is not None and not self.has(column):
            self.warn_if_misspelt(column)
            return np.full(len(self), float(default))
        cells, scales = self._without_units(column)
        heading = self.columns[self._at(column)]
        per_cent = [
            percent and "%" in f"{heading}{cell}" and not isinstance(cell, Percentage)
            for cell in cells
        ]
        cells = [
            cell.strip(" %\xa0") if sign and isinstance(cell, str) else cell
            for cell, sign in zip(cells, per_cent, strict=True)
        ]
        stated = self._file.decimal if self._file else None
        reader = NumberReader(cells, self._delimiter, stated, lambda: self._marks)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            if default is not None and is_blank(cell):
                values[row] = default
                continue
            try:
                value = reader.read(cell)
            except InputError as error:
                raise self.error(row, column, str(error)) from None
            value, cell = (value / 100, f"{cell}%") if per_cent[row] else (value, cell)
            if not low <= (value := value * scales[row]) <= high:
                fault = f"above {high:g}" if value > high else f"below {low:g}"
                fault = "negative" if value < low == 0 else fault
                raise self.error(row, column, f"{as_text(cell)} is {fault}. {remedy}")
            values[row] = value
        return values / KM_PER_MILE if self.in_kilometres(column) else values

    def _without_units(self, column: str) -> tuple[list[Any], list[float]]:
        """A column's cells without their units, and what takes each to the unit of its heading."""
        at, cells = self._at(column), self._cells(column)
        parts = {cell: split_unit(cell) for cell in {it for it in cells if isinstance(it, str)}}
        if at not in self._units and not any(unit for _, unit in parts.values()):
            return cells, [1.0] * len(cells)
        split = [parts[cell] if isinstance(cell, str) else (cell, None) for cell in cells]
        scale = Scale(column, self.columns[at], self._units.get(at), [unit for _, unit in split])
        scales = []
        for row, (cell, unit) in enumerate(split):
            try:
                scales.append(1.0 if is_blank(cell) else scale.factor(unit))
            except InputError as error:
                raise self.error(row, column, f"{as_text(cells[row])!r} {error}") from None
        return [cell for cell, _ in split], scales

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the columns which we know to be numbers prove."""
        known = [at for at, key in enumerate(self._keys) if key in self._expected]
        columns = (
            [row[at] for row in self._rows if at < len(row) and not is_blank(row[at])]
            for at in known
        )
        numeric = (cells for cells in columns if all(map(readings, set(map(str, cells)))))
        return decimal_marks(cell for cells in numeric for cell in cells)
