"""The best response of a design to one scenario.

    minimize    sum_gj (t_gj + v_j) x_gj + D sum_pkhj c_pkhj f_pkhj + P sum_g u_g
    subject to  sum_j x_gj + u_g = n_g                  for each group g
                sum_g x_gj <= R_j                       for each destination j
                sum_kh f_pkhj = sum_g x_gj              for each product p and destination j
                D sum_hj f_pkhj <= S_pk y_k             for each product p and supplier k
                D sum_kj f_pkhj <= T_ph                 for each product p and hub h
                x, f, u >= 0

    x, u, f   the people who travel, who go unserved, and who are supplied by a way
    n, D, P   the scenario's `people` and `days`, and the `penalty`
    t, c      the network's `travel_cost` and `supply_cost`
    R, v      the `room` and the `intake_cost` of the size that the design opens
    S, T, y   `stock`, `throughput`, and the open suppliers

With one product and no hubs this is a min-cost flow. Otherwise the flow is solved as if supplies
were endless, which is a relaxation, so its answer stands if it keeps the limits. If it does not,
`column_generation` solves the linear program, from the columns of `seeds`.

A penalty that dwarfs the usual costs would drown them in rounding. So a lower one is tried first,
and its response stands if it serves everybody.

The models are from Dalal (2014, chapters 2 to 4). The penalty is our own addition.
"""

import math
import time

import numpy as np

from ..arrays import Bools, Floats
from ..kernels.flow import transport
from .column_generation import ResponseProgram
from .network import Design, Network, Prices, Response, cheapest_supply
from .seeds import likely_trips, rationed

# Serving one more person can move another at each destination. A penalty of so many times the
# costliest person outweighs that chain, with a margin.
_LEAST_MOVES, _MOVES_PER_DESTINATION = 1000, 4
UNSERVED_ROUNDING = 1e-8  # of all people; a linear program can leave out so many by rounding
_WIDEST_RANGE = 1e6  # times the usual cost; up to this, a penalty leaves it about nine digits
_GENTLER = 1e-3  # times the penalty, for the try before it
_NOBODY = 1e-13  # of all people; more must not get off with that gentler penalty
_MANY_TRIPS, _CROWDED = 100_000, 0.5  # with so many pairs and this share of room used, flows crawl
_LIMIT_ROUNDING = 1e-10  # a flow that fills a stock can sum to this share more than it


class Recourse:
    """One scenario, for any number of designs. People whom it cannot serve cost `penalty` each.

    One product without hubs is a min-cost flow. So is any other network, as long as the cheapest
    deliveries fit. Only otherwise does it take a linear program.
    """

    def __init__(self, network: Network, people: Floats, days: float, penalty: float) -> None:
        self.network, self.people, self.days, self.penalty = network, people, float(days), penalty
        self._last: Response | None = None  # of the last linear program
        self._last_best = b""  # the design for which that is the best, if any
        self._sizes = b""  # those for which the trips of `_routed` were found
        self._routed: Response | None = None
        self._gentler: Recourse | None = None
        if penalty > _WIDEST_RANGE * self.days * network.usual_cost > 0:
            self._gentler = Recourse(network, people, days, _GENTLER * penalty)

    @classmethod
    def insisting(
        cls, network: Network, people: Floats, days: float, rent: float = 0
    ) -> "Recourse":
        """With a penalty above any chain of moves, so that it serves as many as can be served.

        `rent` is the most that a person may have to pay besides.
        """
        moves = max(_LEAST_MOVES, _MOVES_PER_DESTINATION * len(network.room))
        return cls(network, people, days, moves * (network.costliest_person(days) + rent or 1))

    @property
    def attempts(self) -> list["Recourse"]:
        """The same with each of the penalties that are tried, from the lowest to its own."""
        return [*self._gentler.attempts, self] if self._gentler else [self]

    def respond(
        self,
        design: Design,
        enough: float = -math.inf,
        deadline: float = math.inf,
        is_rough: bool = False,
    ) -> Response:
        """The best response, or any that serves all for less than `enough`.

        If it `is_rough`, it may also be one whose prices prove most of its excess over `enough`.
        Raises `TimeoutError` once the clock of `time.monotonic` has passed `deadline`.
        """
        if time.monotonic() > deadline:
            raise TimeoutError
        if self._gentler:
            response = self._gentler.respond(design, enough, deadline, is_rough)
            if response.unserved.sum() <= _NOBODY * self.people.sum():
                return response
        if self.network.is_plain:
            return self._flow(design)
        if self._last and self._last_best == np.append(*design).tobytes():
            return self._last
        if self._routed is None or self._sizes != design.sizes.tobytes():
            is_crowded = self._is_crowded(design)
            routed = self._guess(design) if is_crowded else self._flow(design)
            if not is_crowded and self._fits(design, routed):
                return routed
            self._sizes, self._routed = design.sizes.tobytes(), routed
            self._last = None
        seed = rationed(self.network, design, self._routed, self.days)
        if seed.cost < enough:
            return seed
        # A small program from the last response is quicker than a large one from the last basis.
        program = self._start(seed)
        if self._last:
            program.include(self._last)
            program.include(rationed(self.network, design, self._last, self.days))
        program.set_design(design)
        self._last = program.solve(enough, deadline, is_rough)
        is_best = self._last.cost >= enough and not is_rough
        self._last_best = np.append(*design).tobytes() if is_best else b""
        return self._last

    def relaxation(self) -> ResponseProgram:
        """A new linear program, in which every facility is free, and pays for what it uses."""
        design, free = self.network.everything(), np.ones(len(self.network.room), bool)
        routed = self._guess(design, free) if self._is_crowded(design) else self._flow(design)
        program = self._start(rationed(self.network, design, routed, self.days))
        program.set_design(design, free, design.suppliers > 0)
        return program

    def serves_all(self, response: Response) -> bool:
        """Whether nobody is left out, rounding aside."""
        return bool(response.unserved.sum() <= UNSERVED_ROUNDING * self.people.sum())

    def can_serve(self, design: Design, deadline: float = math.inf) -> bool:
        """Whether some response leaves nobody out, if the penalty is high enough for that."""
        return self.serves_all(self.respond(design, math.inf, deadline))

    def _flow(self, design: Design) -> Response:
        """The best response if the network is a plain flow; else that with endless supplies."""
        network, days = self.network, self.days
        products, _, hubs, _ = network.supply_cost.shape
        opened = np.flatnonzero(design.suppliers)
        prices = Prices(np.zeros(len(network.room)), 0 * network.stock, np.zeros((products, hubs)))
        if self.network.is_plain:
            onward = network.supply_cost[0, opened, 0].T
            stock = (network.stock[0] * design.suppliers)[opened] / days
        else:
            closed = np.where(design.suppliers > 0, prices.stock, np.inf)
            supply, way = cheapest_supply(network.supply_cost, closed, prices.throughput)
            onward, stock = supply.sum(axis=0)[:, None], np.full(1, np.inf)
        room = network.open_room(design)
        onward = days * onward + (network.intake_cost * (design.sizes > 0)).sum(axis=1)[:, None]
        groups = np.flatnonzero(self.people)
        travel = network.travel_cost[groups]
        ends = np.flatnonzero(
            (room > 0) & np.isfinite(onward).any(axis=1) & np.isfinite(travel).any(axis=0)
        )

        # The unserved go to one more destination, with a supplier of its own.
        cost = np.column_stack([travel[:, ends], np.full(len(groups), self.penalty)])
        links = np.pad(onward[ends], (0, 1), constant_values=np.inf)
        links[-1, -1] = 0
        cost, links = np.ascontiguousarray(cost), np.ascontiguousarray(links)
        room, stock = np.append(room[ends], np.inf), np.append(stock, np.inf)
        traveling, served, price = transport(cost, self.people[groups], room, links, stock)
        entrance, exit_, supplier_price = np.split(price, [len(links), 2 * len(links)])
        prices.room[ends] = (entrance - exit_)[:-1].clip(0)
        unserved = np.zeros(len(self.people))
        unserved[groups] = traveling[-1]
        to, group = np.nonzero(traveling[:-1] > 0)
        at, supplier = np.nonzero(served[:-1] > 0)
        travellers, supplied = traveling[to, group], served[at, supplier]
        total = (
            travellers @ cost[group, to]
            + supplied @ links[at, supplier]
            + self.penalty * unserved.sum()
        )
        if self.network.is_plain:
            prices.stock[0, opened] = supplier_price[:-1] / days
            deliveries = np.column_stack([0 * at, opened[supplier], 0 * at, ends[at]])
        else:
            product, at = np.arange(products).repeat(len(at)), np.tile(ends[at], products)
            deliveries = np.column_stack([product, way[product, at], at])
            supplied = np.tile(supplied, products)
        trips = np.column_stack([groups[group], ends[to]])
        return Response(float(total), unserved, trips, travellers, deliveries, supplied, prices)

    def _is_crowded(self, design: Design) -> bool:
        room = self.network.open_room(design)
        pairs = np.count_nonzero(self.people) * np.count_nonzero(room)
        return bool(pairs >= _MANY_TRIPS and self.people.sum() > _CROWDED * room.sum())

    def _guess(self, design: Design, free: Bools | None = None) -> Response:
        """Likely trips, which may overfill their ends. So everybody counts as unserved."""
        network, (room, rates) = self.network, self.network.offers(design, free)
        prices = Prices(np.zeros(len(room)), 0 * network.stock, np.zeros(network.throughput.shape))
        closed = np.where(design.suppliers > 0, prices.stock, np.inf)
        supply = cheapest_supply(network.supply_cost, closed, prices.throughput)[0].sum(axis=0)
        rates = rates + self.days * supply[:, None]
        trips = likely_trips(network.travel_cost, self.people, room, rates, self.penalty)
        nothing = np.empty((0, 4), np.int64), np.empty(0)
        return Response(math.inf, self.people, *trips, *nothing, prices)

    def _start(self, seed: Response) -> ResponseProgram:
        return ResponseProgram(self.network, self.people, self.days, self.penalty, seed)

    def _fits(self, design: Design, response: Response) -> bool:
        product, supplier, hub, _ = response.deliveries.T
        limits = (self.network.stock * design.suppliers, supplier), (self.network.throughput, hub)
        for limit, place in limits:
            used = np.zeros(limit.shape)
            np.add.at(used, (product, place), self.days * response.supplied)
            if (used > limit * (1 + _LIMIT_ROUNDING)).any():
                return False
        return True
