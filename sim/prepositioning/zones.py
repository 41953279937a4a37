"""The user's own table of who is in need, by place and by the strength of the storm."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...scenarios.arrays import Floats, Ints
from ...scenarios.coordinates import great_circle_miles
from ...scenarios.errors import counted, suggest
from ...scenarios.files.planrows import Names
from ...scenarios.files.tables import Source, Table, read_table
from ...scenarios.hurricane import Tracks
from ...scenarios.hurricane.tracks import CATEGORY_FROM_KT, GALE_KT
from ...scenarios.prepositioning.roads import Roads
from ..hurricane.wind import JUST_BELOW, peak_wind

_CATEGORIES_KT = np.array([GALE_KT, *CATEGORY_FROM_KT], float)  # 0 is a tropical storm


@dataclass(frozen=True, eq=False)
class Zones:
    """For each of some `nodes`, the people in need from each of some winds on.

    Attributes
    ----------
    degrees
        The longitude and latitude of those nodes.
    from_kt, people
        By node and step, with rising winds. An unused step starts at infinity.
    within_mi
        The wind is that of the storm itself while its center is so near; or, if None, the wind at
        the node.
    """

    nodes: Ints
    degrees: Floats
    from_kt: Floats
    people: Floats
    within_mi: float | None

    @property
    def description(self) -> str:
        """The rule in words."""
        by = "the wind there"
        if self.within_mi is not None:
            by = f"the storm's category while its center is within {self.within_mi:g} miles"
        return (
            f"At {counted(len(self.nodes), 'place')}, need is that of the study's table, by {by}."
        )

    def in_need(self, tracks: Tracks) -> Floats:
        """People, by storm and node."""
        least = self.from_kt.min()
        if self.within_mi is None:
            wind = peak_wind(tracks, self.degrees, JUST_BELOW * least)
        else:
            wind = np.zeros((len(tracks), len(self.nodes)))
            centers, storm = np.column_stack([tracks.lon, tracks.lat]), tracks.storm
            spread = great_circle_miles(self.degrees, self.degrees[0]).max()
            is_near = great_circle_miles(centers, self.degrees[0]) <= spread + self.within_mi
            points = np.flatnonzero(is_near & (tracks.wind_kt >= least))
            for at, node in enumerate(self.degrees):
                near = points[great_circle_miles(centers[points], node) <= self.within_mi]
                np.maximum.at(wind[:, at], storm[near], tracks.wind_kt[near])
        steps = (wind[:, :, None] >= self.from_kt).sum(axis=2)
        return np.where(steps > 0, self.people[np.arange(len(self.nodes)), steps - 1], 0.0)


def read_zones(source: Source, roads: Roads, within_mi: float) -> Zones:
    """Read a table of node, category or wind_kt, and people or share."""
    optional = ["category", "wind_kt", "people", "share"]
    table = read_table(source, ["node"], optional=optional, name="the need table")
    strength, amount = _one_of(table, "category", "wind_kt"), _one_of(table, "people", "share")
    node = _nodes(table, roads)
    if strength == "category":
        remedy = "Give 1 to 5, or 0 for a tropical storm."
        category = table.numbers("category", low=0, high=5, remedy=remedy)
        for row in np.flatnonzero(category % 1):
            raise table.error(row, "category", f"{category[row]:g} is no category. {remedy}")
        winds = _CATEGORIES_KT[category.astype(int)]
    else:
        winds = table.numbers("wind_kt", low=1, remedy="Give the wind from which the row applies.")
    if amount == "people":
        people = table.numbers("people", low=0)
    else:
        shares = table.numbers(
            "share", low=0, high=1, percent=True, remedy="Give it as 0.25 or 25%."
        )
        people = shares * roads.population[node]
    for row in np.flatnonzero(people > roads.population[node])[:1]:
        fewer = f"{roads.called(node[row])} has only {roads.population[node[row]]:,.0f}"
        table.warn(f"row {table.row_number(int(row))} has {people[row]:,.0f} people, and {fewer}.")

    nodes, counts = np.unique(node, return_counts=True)
    from_kt, steps = (
        np.full((len(nodes), counts.max()), np.inf),
        np.zeros((len(nodes), counts.max())),
    )
    for at, each in enumerate(nodes):
        rows = np.flatnonzero(node == each)
        rows = rows[np.argsort(winds[rows], kind="stable")]
        for weaker, stronger in pairwise(rows.tolist()):
            earlier = f"row {table.row_number(weaker)}"
            if winds[stronger] == winds[weaker]:
                message = f"{roads.called(each)} has it in {earlier} too. Add the two rows up."
                raise table.error(stronger, strength, message)
            if people[stronger] < people[weaker]:
                message = f"it is less than for the weaker storm of {earlier}. Count those in too."
                raise table.error(stronger, amount, message)
        from_kt[at, : len(rows)], steps[at, : len(rows)] = winds[rows], people[rows]
    is_by_category = strength == "category"
    return Zones(nodes, roads.degrees[nodes], from_kt, steps, within_mi if is_by_category else None)


def _one_of(table: Table, first: str, second: str) -> str:
    if table.has(first) and table.has(second):
        raise table.error(0, second, f"the table has '{first}' too. Keep one of the two columns.")
    if not table.has(first) and not table.has(second):
        raise table.missing(f"'{first}' or '{second}'", first)
    return first if table.has(first) else second


def _nodes(table: Table, roads: Roads) -> Ints:
    """A node goes by its name, or by its label."""
    known, position = (
        Names(roads.nodes, roads.labels),
        {it: at for at, it in enumerate(roads.nodes)},
    )
    found = []
    for row, text in enumerate(table.text("node")):
        if len(meant := known.meant_by(text)) != 1:
            hint = suggest(text, [*roads.labels, *roads.nodes])
            raise table.error(row, "node", f"{text!r} is not one node of the study. {hint}")
        found.append(position[meant[0]])
    return np.array(found, dtype=np.int64)
