"""Best routes over streets, with any crossings shut.

A gate is one way into a crossing. Between gates nothing can be shut, so those drives are searched
once. A scenario then needs a search among the gates alone.

Only the trips that a closure touches are routed again. A customer's best route serves in every
scenario that leaves it open. The other scenarios are grouped by the first of its parts that they
shut, and each group gets the best route without that part, and so on. The route that a scenario
ends with is open in it, and is the best when fewer parts are shut, so no better one is open.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints, distinct_rows, kernel, subroutine
from ..streets.chains import contracted
from ..streets.network import NO_CROSSING, Network
from .access import Gate, Trip
from .recourse import NO_PART, Routes, scenario_bits, stacked

NOWHERE = -1
_START = -1


class _Drives(NamedTuple):
    """Minutes that pass no gate. Rows start at a site, or before a gate, or beyond one."""

    to_gate: Floats
    to_customer: Floats


@dataclass(frozen=True, eq=False)
class Streets:
    """The `Access` of a street network. Costs are minutes."""

    crossings: tuple[str, ...]
    part: Ints  # the part that shuts each gate
    from_site: _Drives
    before_gate: _Drives
    beyond_gate: _Drives
    listed: None = None

    @classmethod
    def between(cls, network: Network, sites: Ints, customers: Ints) -> "Streets":
        """For sites and customers at these nodes, none of which is on a crossing.

        No road leads to a customer at the node `NOWHERE`.
        """
        tail, head, time = network.tail, network.head.copy(), network.minutes
        crossing = network.crossing
        gates = np.flatnonzero((crossing[head] != NO_CROSSING) & (crossing[head] != crossing[tail]))
        beyond, stop_lines = head[gates], len(crossing) + np.arange(len(gates))
        # From a stop line one can turn back, if the road runs both ways.
        ends = pd.MultiIndex.from_arrays([tail, head])
        back = ends.get_indexer(pd.MultiIndex.from_arrays([beyond, tail[gates]]))
        head[gates], turns = stop_lines, back >= 0
        tail, head = np.append(tail, stop_lines[turns]), np.append(head, head[back[turns]])
        time = np.append(time, time[back[turns]])
        kept = np.zeros(len(crossing) + len(gates) + 1, bool)  # the last node is NOWHERE
        kept[np.concatenate([sites, customers, stop_lines, beyond])] = True
        graph, number = contracted(tail, head, time, kept)
        targets = number[np.append(stop_lines, customers)]

        def drives(starts: Ints) -> _Drives:
            rows = [dijkstra(graph, indices=start)[targets] for start in number[starts].tolist()]
            minutes = np.reshape(rows, (len(starts), len(targets)))
            return _Drives(minutes[:, : len(gates)].copy(), minutes[:, len(gates) :].copy())

        part = len(sites) + crossing[beyond]
        return cls(network.crossings, part, drives(sites), drives(stop_lines), drives(beyond))

    def routes(self, sites: Bools, failed: Bools, below: Floats | None = None) -> Routes:
        """The best route of each marked site and customer in each row of `failed`, and in none.

        A detour is left out unless it costs less than the customer's entry in `below`.
        """
        crossings = failed & (np.arange(failed.shape[1]) >= len(sites))
        return self._routes(list(np.flatnonzero(sites)[:, None]), crossings, below)

    def nearest_routes(self, sites: Bools, failed: Bools, below: Floats | None = None) -> Routes:
        """The same for only the best of the marked sites that work."""
        return self._routes([np.flatnonzero(sites)] if sites.any() else [], failed, below)

    def _routes(self, groups: list[Ints], failed: Bools, below: Floats | None) -> Routes:
        """The best routes from each group of sites."""
        customers = self.from_site.to_customer.shape[1]
        below = np.full(customers, np.inf) if below is None else below.copy()
        shut_in = scenario_bits(failed[distinct_rows(failed)[0]])  # in its last, nothing fails
        beyond = _Drives(self.beyond_gate.to_gate, self.beyond_gate.to_customer.T.copy())
        found = [(np.empty(0, np.int64), np.empty(0), np.empty((0, 1), np.int64))]
        for sites in groups:
            found.append(_best_routes(sites, self.from_site, beyond, self.part, shut_in, below))
        customer, cost, needs = zip(*found, strict=True)
        return Routes.of(
            customers, np.concatenate(customer), np.concatenate(cost), stacked([*needs])
        )

    def least_over(self, sites: Bools) -> Floats:
        """By crossing and customer, the quickest drive over that crossing from any marked site."""
        between, none = self.beyond_gate.to_gate, np.zeros(len(self.part), bool)
        start, back = self.from_site.to_gate[sites].min(axis=0, initial=np.inf), between.T.copy()
        reach, onward = _search(start, between, none, np.inf)[0], self.beyond_gate.to_customer.T
        over = np.array([reach + _search(each.copy(), back, none, np.inf)[0] for each in onward])
        least = np.full((len(self.crossings), len(onward)), np.inf)
        np.minimum.at(least, self.part - len(sites), over.T)
        return least

    def trip(self, customer: int, sites: Bools, failed: Bools) -> Trip | None:
        """The quickest drive from any marked site that works."""
        starts = np.flatnonzero(sites & ~failed[: len(sites)])
        return self._drive(customer, self.from_site, starts, failed) if len(starts) else None

    def detour(self, customer: int, gate: Gate, failed: Bools) -> Trip | None:
        """The quickest drive for a vehicle that turns back at `gate`."""
        return self._drive(customer, self.before_gate, np.array([gate.place]), failed)

    def _drive(self, customer: int, drives: _Drives, starts: Ints, failed: Bools) -> Trip | None:
        to_gate, direct = drives.to_gate[starts], drives.to_customer[starts, customer]
        between, shut = self.beyond_gate.to_gate, failed[self.part]
        start, onward = to_gate.min(axis=0), self.beyond_gate.to_customer[:, customer]
        known = (start + onward).min(initial=direct.min(), where=~shut)  # over one gate at most
        reach, previous = _search(start, between, shut, known)
        options = np.append(direct.min(), reach + onward)
        if np.isinf(options.min()):
            return None
        gates, gate = list[Gate](), int(options.argmin()) - 1
        while gate != _START:
            gates.insert(0, Gate(float(reach[gate]), int(self.part[gate]), gate))
            gate = int(previous[gate])
        first_leg = to_gate[:, gates[0].place] if gates else direct
        return Trip(int(starts[first_leg.argmin()]), float(options.min()), gates)


@kernel
def _search(start: Floats, between: Floats, shut: Bools, horizon: float) -> tuple[Floats, Ints]:
    """Dijkstra's search: the minutes to get through each gate, and the gate before it.

    Minutes beyond the `horizon` may be too many.
    """
    reach, previous, done = np.where(shut, np.inf, start), np.full(len(start), _START), shut.copy()
    while True:
        nearest, least = -1, horizon
        for gate in range(len(reach)):
            if reach[gate] < least and not done[gate]:
                nearest, least = gate, reach[gate]
        if nearest < 0:
            return reach, previous
        done[nearest] = True
        for gate in range(len(reach)):
            if least + between[nearest, gate] < reach[gate] and not done[gate]:
                reach[gate], previous[gate] = least + between[nearest, gate], nearest


@subroutine
def _search_without(
    out: Bools, sites: Ints, from_site: _Drives, between: Floats, part: Ints, horizon: float
) -> tuple[Bools, Floats, Ints]:
    """The parts that are `out`, and the search from those of the `sites` that are not."""
    start = np.full(len(part), np.inf)
    for site in sites[~out[sites]]:
        start = np.minimum(start, from_site.to_gate[site])
    reach, previous = _search(start, between, out[part], horizon)
    return out, reach, previous


@subroutine
def _route(
    search: tuple[Bools, Floats, Ints],
    sites: Ints,
    from_site: _Drives,
    customer: int,
    onward: Floats,
    part: Ints,
) -> tuple[float, Ints]:
    """The cost of a customer's best route in a search, and the parts that it needs."""
    out, reach, previous = search
    cost, last, origin = np.inf, _START, NO_PART
    for site in sites:
        if from_site.to_customer[site, customer] < cost and not out[site]:
            cost, origin = from_site.to_customer[site, customer], site
    for gate in range(len(reach)):
        if reach[gate] + onward[gate] < cost:
            cost, last = reach[gate] + onward[gate], gate
    needs = [0][:0]
    while last != _START:
        needs.append(part[last])
        for site in sites if previous[last] == _START else sites[:0]:
            if from_site.to_gate[site, last] == reach[last] and not out[site]:
                origin = site
        last = previous[last]
    needs.append(origin)
    return cost, np.array(needs[::-1], np.int64)


@kernel
def _best_routes(
    sites: Ints, from_site: _Drives, beyond: _Drives, part: Ints, shut_in: Ints, below: Floats
) -> tuple[Ints, Floats, Ints]:
    """The routes from the nearest of `sites`, as customer, cost and needs.

    `shut_in` marks each part's scenarios by bits, and `beyond.to_customer` is by customer and gate.
    """
    nothing, horizon = np.zeros(len(shut_in), np.bool_), below.max()
    searches = [_search_without(nothing, sites, from_site, beyond.to_gate, part, np.inf)]
    also_without = {(-1, -1): 0}  # by a search and a part, the search that lacks that part too
    everywhere = np.full(shut_in.shape[1], ~np.uint64(0), np.uint64)
    found = [(0, 0.0, np.zeros(0, np.int64))][:0]
    for customer in range(len(below)):
        own, onward = len(found), beyond.to_customer[customer]
        waiting = [(0, everywhere)]
        while waiting:
            search, rows = waiting.pop()
            cost, needs = _route(searches[search], sites, from_site, customer, onward, part)
            if cost >= below[customer]:
                if search == 0 and cost < np.inf:
                    found.append((customer, cost, needs))
                continue
            for needed in needs:
                hit = rows & shut_in[needed]
                if not np.any(hit):
                    continue
                if (search, needed) not in also_without:
                    out = searches[search][0].copy()
                    out[needed], also_without[search, needed] = True, len(searches)
                    searches.append(
                        _search_without(out, sites, from_site, beyond.to_gate, part, horizon)
                    )
                waiting.append((also_without[search, needed], hit))
                rows = rows ^ hit
            is_new = np.any(rows)
            for at in range(own, len(found)):
                is_new &= not (found[at][1] == cost and np.array_equal(found[at][2], needs))
            if is_new:
                found.append((customer, cost, needs))
    width = 1
    for _, _, needs in found:
        width = max(width, len(needs))
    customer_of, cost_of = np.empty(len(found), np.int64), np.empty(len(found))
    needs_of = np.full((len(found), width), NO_PART)
    for at, (customer, cost, needs) in enumerate(found):
        customer_of[at], cost_of[at], needs_of[at, : len(needs)] = customer, cost, needs
    return customer_of, cost_of, needs_of
