"""The user's own distances, from a table with a row for each pair or a column for each place."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..coordinates import great_circle_miles
from ..errors import InputError, counted, listing, warn
from ..files.tables import Source, Table
from ..files.tables.matrices import Side, read_pairs
from .places import MeasuredOnce, Places

_ONE_PLACE_MI = 0.01  # about 50 feet: two tables may round one place differently
_LEAST_OF_STRAIGHT, _MOST_OF_STRAIGHT = 0.5, 20  # for the typical trip; beyond, the unit is wrong
_DEGREES_ARE_EXACT_FROM_MI = 0.5  # shorter trips depend too much on how places were rounded


@dataclass(frozen=True, eq=False)
class Matrix(MeasuredOnce):
    """`Travel` by a list of pairs. `start` and `end` are positions in `names`."""

    place: str
    names: pd.Index
    start: Ints
    end: Ints
    distance: Floats
    description = "Distances are those of the study's own table."

    def _measure(self, origins: Places, destinations: Places) -> Floats:
        miles = self.known_miles(origins, destinations)
        if len(absent := np.argwhere(np.isinf(miles))):
            first = f"{origins.names[absent[0, 0]]!r} to {destinations.names[absent[0, 1]]!r}"
            if len(absent) == miles.size:
                raise InputError(
                    f"{self.place}: it has no distance from any of {listing(origins.names, 3)} to "
                    f"any of {listing(destinations.names, 3)}. Add them, such as from {first}."
                )
            pairs = counted(len(absent), "pair")
            warn(
                f"{self.place}: it has no distance for {pairs}, such as {first}. There is no way "
                "there."
            )
        return miles

    def known_miles(self, origins: Places, destinations: Places) -> Floats:
        """The `miles`, without any message. If no pair has both directions, one serves for both."""
        there, back = self._listed(origins, destinations), self._listed(destinations, origins).T
        is_same = np.equal.outer(*(self._rows(each) for each in (origins, destinations)))
        if not (np.isfinite(there) & np.isfinite(back) & ~is_same).any():
            there = np.minimum(there, back)
        return np.where(is_same & np.isinf(there), 0, there)

    def _rows(self, places: Places) -> Ints:
        return self.names.get_indexer(pd.Index(places.names))

    def _listed(self, origins: Places, destinations: Places) -> Floats:
        rows, row_of = np.unique(self._rows(origins), return_inverse=True)
        columns, column_of = np.unique(self._rows(destinations), return_inverse=True)
        kept = np.isin(self.start, rows) & np.isin(self.end, columns)
        miles = np.full((len(rows), len(columns)), np.inf)
        cells = rows.searchsorted(self.start[kept]), columns.searchsorted(self.end[kept])
        miles[cells] = self.distance[kept]
        return miles[np.ix_(row_of, column_of)]


def read_matrix(source: Source, known: Sequence[tuple[Table, Places]]) -> Matrix:
    """The table `distances`, whose names are those of the `known` places."""
    places = _one_list(known)
    sides = Side("from", places.names), Side("to", places.names)
    table = read_pairs(source, *sides, "distance_mi", (), "distances", is_of_trips=True)
    start, end = (table.indices(side.column, places.names, "any table of places") for side in sides)
    distance = table.numbers("distance_mi", low=0)
    first = pd.Series(distance).groupby(start * len(places.names) + end).transform("first")
    for row in np.flatnonzero(distance != first):
        pair = f"{places.names[start[row]]!r} to {places.names[end[row]]!r}"
        raise table.error(
            row, "distance_mi", f"an earlier row has {first[row]:g} for {pair}. Keep one."
        )
    _check_unit(table, distance, places, start, end)
    return Matrix(table.place, pd.Index(places.names), start, end, distance)


def _one_list(known: Sequence[tuple[Table, Places]]) -> Places:
    """All places, each name once. A name that two tables share must be one place."""
    first: dict[str, tuple[str, Floats]] = {}
    in_degrees = known[0][1].in_degrees
    for table, places in known:
        for name, point in zip(places.names, places.points, strict=True):
            home, there = first.setdefault(name, (table.place, point))
            if home == table.place:
                continue
            ends = (Places((name,), each[None], in_degrees) for each in (point, there))
            if Places.miles_to(*ends)[0, 0] > _ONE_PLACE_MI:
                raise InputError(
                    f"{table.place}: {name!r} is also the name of another place, in {home}. Rename "
                    "one, so that 'distances' can tell them apart."
                )
    return Places(tuple(first), np.array([point for _, point in first.values()]), in_degrees)


def _check_unit(table: Table, distance: Floats, places: Places, start: Ints, end: Ints) -> None:
    """Refuse meters or feet that are given as miles, if the places' degrees show it."""
    if not places.in_degrees:
        return
    straight = great_circle_miles(places.points[start], places.points[end])
    if not (far := straight > _DEGREES_ARE_EXACT_FROM_MI).any():
        return
    ratio = float(np.median(distance[far] / straight[far]))
    if not _LEAST_OF_STRAIGHT <= ratio <= _MOST_OF_STRAIGHT:
        times = f"{ratio:,.0f}" if ratio > 1 else f"{ratio:.2g}"
        raise InputError(
            f"{table.place}: its typical distance is {times} times the straight line, so the "
            "numbers cannot be miles. Give miles, or write the unit in each cell, as in 1600 m."
        )
