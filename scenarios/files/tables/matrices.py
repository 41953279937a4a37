"""A value for each pair of places: a row for each pair, or a matrix with a column for each."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...errors import InputError, counted, listing
from .codes import as_numeral
from .files import Source
from .numbers import readings
from .reading import read_table
from .table import Table

_ENDS_OF_TRIPS = ("destination", "customer")  # in a first cell, these mean the same as "to"
_NO_WAY = re.compile(
    r"|[-\u2013\u2014]|<?null>?|none|nan|#?n/?a|\+?inf(inity)?|∞|unreachable|no route", re.I
)


class Side(NamedTuple):
    """The column that names one end of each pair, and the names that it may hold."""

    column: str
    names: Sequence[str]


def read_pairs(
    source: Source,
    rows: Side,
    columns: Side,
    value: str,
    optional: Collection[str],
    name: str,
    is_of_trips: bool = False,
) -> Table:
    """A table with the two sides' columns and `value`, without the pairs that have no way.

    In a table that `is_of_trips` both sides have the same names, and many pairs are never needed.
    So gaps bring no warning, and a matrix has its `rows` down, unless its first cell says not.
    """
    required = [rows.column, columns.column, value]
    table = read_table(source, [], optional=[*required, *optional], name=name)
    if not table.has(value) and (sides := _sides_of_matrix(table, rows, columns, is_of_trips)):
        down, across = sides
        table = table.stacked(down.column, across.column, value)
        _drop_notes(table, across, value)
    table.require(required)
    has_way = [not _NO_WAY.fullmatch(text) for text in table.optional_text(value)]
    if not any(has_way):
        raise table.error(0, value, "no row has a number here. Check the export.")
    if not all(has_way) and not is_of_trips:
        first = table.row_number(has_way.index(False))
        pairs = counted(has_way.count(False), "pair")
        table.warn(
            f"it has no number for {pairs}, the first in row {first}. There is no way there."
        )
    table.keep(has_way)
    return table


def _drop_notes(table: Table, across: Side, value: str) -> None:
    """Leave out what a matrix had in columns of no known name and no numbers, such as remarks."""
    names, cells = table.optional_text(across.column), table.optional_text(value)
    read = {name for name, cell in zip(names, cells, strict=True) if readings(cell)}
    read.update(across.names)
    table.keep([name in read for name in names])


def _sides_of_matrix(
    table: Table, rows: Side, columns: Side, is_of_trips: bool
) -> tuple[Side, Side] | None:
    """What runs down and what runs across, or None if the table is no matrix."""
    is_labeled = table.has(rows.column) or table.has(columns.column)
    headings = list(filter(None, table.columns[0 if is_labeled else 1 :]))
    known = {side.column: _known(headings, side) for side in (rows, columns)}
    most = max(map(len, known.values()))
    if 2 * most < max(len(headings) - is_labeled, 1):
        return None
    if is_of_trips:
        ends_down = table.has(columns.column) or table.columns[0].strip().lower() in _ENDS_OF_TRIPS
        return (columns, rows) if ends_down else (rows, columns)
    fitting = [(rows, columns), (columns, rows)]
    fitting = [(down, across) for down, across in fitting if len(known[across.column]) == most]
    if len(fitting) > 1:  # both sides have these names, and a trip may differ from the one back
        fitting = [(down, across) for down, across in fitting if table.has(down.column)]
    if len(fitting) != 1:
        raise InputError(
            f"{table.place}: its rows could be the {rows.column}s or the {columns.column}s. "
            f"Write {rows.column} or {columns.column} above them, in the first cell."
        )
    [(down, across)] = fitting
    if absent := [name for name in across.names if name not in known[across.column]]:
        table.warn(f"it has no column for the {across.column} {listing(map(repr, absent))}.")
    return down, across


def _known(headings: Sequence[str], side: Side) -> set[str]:
    """The side's names that are among the headings, in any case and with any zeros."""

    def plain(name: str) -> str:
        return as_numeral(name) or name.casefold()

    found = set(map(plain, headings))
    return {name for name in side.names if plain(name) in found}
