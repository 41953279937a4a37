"""What storms do to a road network, as a scenario set, and the tables that list such scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import InputError
from ..files.features import lines_geometry
from ..files.tables import Source, Table, read_table
from ..hurricane.names import Origin, common_name
from ..sets import Scenarios, read_probabilities, read_shares
from .roads import Roads


@dataclass(frozen=True, eq=False)
class Impacts(Scenarios):
    """Demand, surviving stock and road capacity in each scenario.

    Attributes
    ----------
    demand : array, shape (scenarios, nodes, commodities)
        Units of the commodity.
    surviving : array, shape (scenarios, nodes)
        The share of the node's stock that can still be used, from 0 to 1.
    capacity : array, shape (scenarios, arcs)
        The load that the arc can carry. It may be infinite.
    name : array, shape (scenarios,)
        What the scenario is called.
    tracks : array, shape (scenarios,)
        A list of the storms behind it, each as rows of longitude and latitude.
    roads : Roads
        The problem's network.
    commodities : tuple, shape (commodities,)
        Their names.
    origin : str
        Whether they are "listed" in a table, "generated", "recorded", "perturbed" from a record,
        or drawn around a "forecast".
    """

    demand: Floats
    surviving: Floats
    capacity: Floats
    name: NDArray[np.object_]
    tracks: NDArray[np.object_]
    roads: Roads = field(repr=False)
    commodities: tuple[str, ...]
    origin: Origin = "listed"

    @classmethod
    def calm(cls, roads: Roads, commodities: tuple[str, ...], names: Sequence[str]) -> "Impacts":
        """Scenarios in which nothing happens yet, to be filled in."""
        count, nodes = len(names), len(roads.nodes)
        return cls(
            demand=np.zeros((count, nodes, len(commodities))),
            surviving=np.ones((count, nodes)),
            capacity=np.repeat(roads.capacity[None], count, axis=0),
            name=np.array(names, dtype=object),
            tracks=np.fromiter(([] for _ in names), dtype=object, count=count),
            roads=roads,
            commodities=commodities,
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per scenario: its name, its total demands, and then each node and arc."""
        nodes, roads = self.roads.nodes, self.roads
        names = [f"demand:{commodity}" for commodity in self.commodities]
        names += [f"demand:{each}:{node}" for node in nodes for each in self.commodities]
        names += [f"surviving:{node}" for node in nodes]
        ends = zip(roads.tail, roads.head, strict=True)
        arcs = pd.Series([f"capacity:{nodes[a]}:{nodes[b]}" for a, b in ends], dtype=str)
        repeats = arcs.groupby(arcs).cumcount()
        names += [f"{arc}:{n + 1}" if n else arc for arc, n in zip(arcs, repeats, strict=True)]
        parts = self.demand.sum(axis=1), self.demand.reshape(len(self), -1), self.surviving
        frame = pd.DataFrame(np.hstack([*parts, self.capacity]), columns=names, copy=False)
        frame.insert(0, "scenario", self.name.tolist())
        return frame

    def scenario_names(self) -> list[str]:
        """What people call each scenario, or "" for a generated season."""
        return [common_name(str(name), self.origin) for name in self.name]

    def describe(self) -> dict[str, Any]:
        """The first scenario as plain data."""
        return super().describe() | {"summary": self.summary()}

    def summary(self) -> str:
        """The first scenario's name, or else where it does most harm."""
        if name := self[:1].scenario_names()[0]:
            return name
        kinds = {"generated": "a generated season", "forecast": "a storm around the forecast"}
        what = kinds.get(self.origin, "a scenario")
        if not (need := self.demand[0].sum(axis=1)).any():
            return f"{what} without demand"
        return f"{what} with most demand at {self.roads.place(int(need.argmax()))}"

    def severity(self) -> Floats:
        """The units demanded."""
        return np.asarray(self.demand.sum(axis=(1, 2)))

    def traits(self) -> pd.DataFrame:
        """Each commodity's demand, the damage, and where there is need."""
        totals = zip(self.commodities, self.demand.sum(axis=1).T, strict=True)
        needs = zip(self.roads.labels, self.demand.sum(axis=2).T > 0, strict=True)
        return pd.DataFrame(
            {
                **{f"the demand for {name}": total for name, total in totals},
                "the number of damaged nodes": (self.surviving < 1).sum(axis=1),
                "the number of damaged one-way roads": (self.capacity < self.roads.capacity).sum(1),
                **{f"{name} has demand": marks for name, marks in needs},
            }
        )

    def geometries(self) -> list[dict[str, Any] | None]:
        """The storms' tracks, or else the nodes with demand."""

        def geometry(row: int) -> dict[str, Any] | None:
            if lines := [track.astype(float).round(3) for track in self.tracks[row]]:
                return lines_geometry(lines, multiple=True)
            points = self.roads.degrees[self.demand[row].sum(axis=1) > 0]
            known = len(points) and np.isfinite(points).all()
            return {"type": "MultiPoint", "coordinates": points.tolist()} if known else None

        return [geometry(row) for row in range(len(self))]


def read_impacts(
    roads: Roads,
    commodities: tuple[str, ...],
    scenarios: Source,
    demand: Source,
    damage: Source | None = None,
    closures: Source | None = None,
) -> Impacts:
    """Scenarios from tables, weighted by their probabilities."""
    table = read_table(scenarios, ["scenario", "probability"], name="the scenarios table")
    names = table.text("scenario", unique=True)
    impacts = Impacts.calm(roads, commodities, names)
    impacts.weights[:] = read_probabilities(table)
    homes = {"scenario": (names, "the scenarios table")}
    homes["commodity"] = list(commodities), "the commodities table"
    homes |= dict.fromkeys(("node", "from", "to"), (list(roads.nodes), "the nodes table"))

    def read(source: Source, name: str, *columns: str) -> tuple[Table, tuple[Ints, ...]]:
        table = read_table(source, columns, name=f"the {name} table", may_be_empty=True)
        keys = tuple(table.indices(column, *homes[column]) for column in columns[:-1])
        _refuse_repeats(table, keys, columns[:-1])
        return table, keys

    table, keys = read(demand, "demand", "scenario", "node", "commodity", "demand")
    impacts.demand[keys] = table.numbers("demand", low=0)
    if damage is not None:
        table, keys = read(damage, "damage", "scenario", "node", "surviving")
        impacts.surviving[keys] = read_shares(table, "surviving")
    if closures is not None:
        table, keys = read(closures, "closures", "scenario", "from", "to", "capacity")
        limits = table.numbers("capacity", low=0)
        for row, (scenario, tail, head) in enumerate(zip(*keys, strict=True)):
            impacts.capacity[scenario, _arc(table, row, roads, tail, head)] = limits[row]
    return impacts


def _arc(table: Table, row: int, roads: Roads, tail: int, head: int) -> int:
    arcs = np.flatnonzero((roads.tail == tail) & (roads.head == head))
    if len(arcs) != 1:
        way = f"from {roads.called(tail)} to {roads.called(head)}"
        several = f"{len(arcs)} links lead {way}. Merge them, or put a node on one."
        raise table.error(
            row, "to", several if len(arcs) else f"no link leads {way}. Add it there."
        )
    return int(arcs[0])


def _refuse_repeats(table: Table, keys: tuple[Ints, ...], columns: Sequence[str]) -> None:
    first: dict[tuple[int, ...], int] = {}
    for row, key in enumerate(zip(*(each.tolist() for each in keys), strict=True)):
        if first.setdefault(key, row) != row:
            raise InputError(
                f"{table.place}, row {table.row_number(row)}: it has the same {', '.join(columns)} "
                f"as row {table.row_number(first[key])}. Merge the two."
            )
