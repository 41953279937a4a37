"""The options table, as padded arrays."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError, listing
from ..files.tables import Source, Table, read_table

NONE = "none"
_COLUMNS = ["location", "retrofit", "retrofit_cost", "recovery", "recovery_cost", "dislocated"]

_Rows = list[dict[str, dict[str, int]]]  # the table's row, by location, retrofit and recovery


@dataclass(frozen=True)
class Options:
    """Arrays by location, retrofit slot and recovery slot; `Retrofit` documents them."""

    retrofits: tuple[tuple[str, ...], ...]
    retrofit_cost: Floats
    retrofit_dislocated: Floats
    recovery_cost: Floats
    dislocated: Floats


def read_options(source: Source, locations: tuple[str, ...]) -> Options:
    """Read and check the options of `locations`."""
    table = read_table(source, _COLUMNS, name="the options table")
    rows = _group(table, locations)
    at_least_zero = "Give 0 or more."
    retrofit_cost, recovery_cost, dislocated = (
        table.numbers(column, low=0, remedy=at_least_zero)
        for column in ("retrofit_cost", "recovery_cost", "dislocated")
    )
    disruption = table.numbers("retrofit_dislocated", low=0, default=0, remedy=at_least_zero)

    pairs = len(rows), max(map(len, rows))
    triples = *pairs, max(len(recoveries) for each in rows for recoveries in each.values())
    options = Options(
        tuple(tuple(each) for each in rows),
        np.full(pairs, np.inf),
        np.zeros(pairs),
        np.full(triples, np.inf),
        np.zeros(triples),
    )
    for location, retrofits in enumerate(rows):
        for slot, (name, recoveries) in enumerate(retrofits.items()):
            group = list(recoveries.values())
            _require_equal(table, "retrofit_cost", retrofit_cost, group)
            _require_equal(table, "retrofit_dislocated", disruption, group)
            if name == NONE and (price := retrofit_cost[group[0]]):
                message = f"the retrofit 'none' costs {price:g}. It is doing nothing: give 0."
                raise table.error(group[0], "retrofit_cost", message)
            group.sort(key=lambda row: (recovery_cost[row], dislocated[row]))
            if price := recovery_cost[group[0]]:
                raise table.error(
                    group[0],
                    "recovery_cost",
                    f"the cheapest recovery of {locations[location]!r} with retrofit {name!r} "
                    f"costs {price:.15g}. Add one that costs 0, for when the money has run out.",
                )
            options.retrofit_cost[location, slot] = retrofit_cost[group[0]]
            options.retrofit_dislocated[location, slot] = disruption[group[0]]
            options.recovery_cost[location, slot, : len(group)] = recovery_cost[group]
            options.dislocated[location, slot] = dislocated[group[0]]
            options.dislocated[location, slot, : len(group)] = dislocated[group]
    return options


def retrofit_name(text: str) -> str:
    """A retrofit's name. Only "none", the one that we define, may come in any case."""
    return NONE if text.casefold() == NONE else text


def _group(table: Table, locations: tuple[str, ...]) -> _Rows:
    rows: _Rows = [{NONE: {}} for _ in locations]
    owners = table.indices("location", locations, "the locations table")
    names = zip(owners, table.text("retrofit"), table.text("recovery"), strict=True)
    for row, (location, retrofit, recovery) in enumerate(names):
        first = rows[location].setdefault(retrofit_name(retrofit), {}).setdefault(recovery, row)
        if first != row:
            raise table.error(
                row,
                "recovery",
                f"{locations[location]!r} already has {retrofit!r} with {recovery!r} in row "
                f"{table.row_number(first)}. Keep one.",
            )
    if bare := [repr(name) for name, each in zip(locations, rows, strict=True) if not each[NONE]]:
        raise InputError(
            f"{table.place}: no row has the retrofit 'none' for location {listing(bare, 5)}. "
            "Add rows that say what happens there without a retrofit."
        )
    return rows


def _require_equal(table: Table, column: str, values: Floats, rows: list[int]) -> None:
    for row in rows[1:]:
        if values[row] != values[rows[0]]:
            raise table.error(
                row,
                column,
                f"{values[row]:.15g} differs from {values[rows[0]]:.15g} in row "
                f"{table.row_number(rows[0])}, for the same location and retrofit. Give one value.",
            )
