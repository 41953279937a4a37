"""The nodes and links tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from ..arrays import Floats, Ints, ReadOnlyArrays
from ..coordinates import read_degrees
from ..files.tables import Source, read_table
from ..kernels.flow import Network, make_network


@dataclass(frozen=True, eq=False)
class Roads(ReadOnlyArrays):
    """Nodes, and one arc for each direction of each link.

    Attributes
    ----------
    nodes : tuple, shape (nodes,)
        The names that plans use.
    labels : tuple, shape (nodes,)
        The names that maps show.
    degrees : array, shape (nodes, 2)
        Longitude and latitude, or NaN if the table has none.
    population : array, shape (nodes,)
        People, or NaN if the table has none.
    tail : array, shape (arcs,)
        The position of the node at which the arc starts.
    head : array, shape (arcs,)
        The position of the node at which it ends.
    miles : array, shape (arcs,)
        Its length.
    capacity : array, shape (arcs,)
        The load that it can carry when undamaged. It may be infinite.
    link : array, shape (arcs,)
        Its row in the links table, from 0.
    all_weather : tuple
        The links, by those rows, that no storm's wind damages.
    """

    nodes: tuple[str, ...]
    labels: tuple[str, ...]
    degrees: Floats
    population: Floats
    tail: Ints
    head: Ints
    miles: Floats
    capacity: Floats
    link: Ints
    all_weather: tuple[int, ...] = ()

    @cached_property
    def network(self) -> Network:
        """The arcs, for the compiled flow."""
        return make_network(len(self.nodes), self.tail, self.head, self.miles)

    @cached_property
    def distances(self) -> Floats:
        """Miles from each node (row) to each (column), or infinity where no arcs lead."""
        miles = np.full((len(self.nodes),) * 2, np.inf)
        np.minimum.at(miles, (self.tail, self.head), self.miles)
        return np.asarray(shortest_path(csgraph_from_dense(miles, null_value=np.inf)))

    @property
    def link_ends(self) -> Ints:
        """The node at which each link starts (first row) and ends (second row)."""
        arcs = np.unique(self.link, return_index=True)[1]
        return np.array([self.tail[arcs], self.head[arcs]])

    @cached_property
    def links(self) -> tuple[tuple[str, str], ...]:
        """The same, as a pair of names for each link."""
        return tuple((self.nodes[start], self.nodes[end]) for start, end in self.link_ends.T)

    def called(self, node: int) -> str:
        """A node in a message: as tables and plans name it, and by its label if that differs."""
        name, label = self.nodes[node], self.labels[node]
        return repr(name) if label == name else f"{name!r} ({label})"

    def place(self, node: int) -> str:
        """A node in a sentence about results."""
        label = self.labels[node]
        return f"node {label}" if label.isdecimal() else label


def read_roads(nodes: Source, links: Source) -> Roads:
    """Read and check the two tables."""
    places = read_table(nodes, ["node"], optional=["name", "lon", "lat"], name="the nodes table")
    names = places.text("node", unique=True)
    table = read_table(
        links, ["from", "to", "distance_mi"], name="the links table", may_be_empty=True
    )
    start, end = (table.indices(column, names, "the nodes table") for column in ("from", "to"))
    for row in np.flatnonzero(start == end):
        raise table.error(
            row, "to", f"the link leads from {names[end[row]]!r} to itself. Remove it."
        )
    back = np.flatnonzero(~table.switches("oneway"))
    link = np.concatenate([np.arange(len(table)), back])
    return Roads(
        nodes=tuple(names),
        labels=tuple(places.text("name", defaults=names)),
        degrees=read_degrees(places, default=np.nan),
        population=places.numbers("population", low=0, default=np.nan),
        tail=np.concatenate([start, end[back]]),
        head=np.concatenate([end, start[back]]),
        miles=table.numbers("distance_mi", low=0)[link],
        capacity=table.numbers("capacity", low=0, default=np.inf)[link],
        link=link,
        all_weather=tuple(np.flatnonzero(table.switches("all_weather")).tolist()),
    )
