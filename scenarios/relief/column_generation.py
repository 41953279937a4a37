"""One scenario's response as a linear program, solved by column generation.

`recourse` states the program and its symbols. It has a column for every trip and every delivery,
and few of them are ever used. So it starts with the columns of a `seed`, and each round adds
columns of negative reduced cost:

    a delivery if    c_pkhj + sigma_pk + tau_ph < pi_pj
    a trip if        t_gj + v_j + rho_j + D sum_p min_kh (c_pkhj + sigma_pk + tau_ph) < w_g

    w_g, pi_pj        the duals of a group's people (`worth`), and of a day's supplies (`paid`)
    rho, sigma, tau   the prices of room (`rents`), of `stock`, and of a `hub`

The solution is optimal once there is no such column. A facility that `set_design` leaves free pays
its fixed cost in proportion to its use, which gives the linear relaxation of the design problem.

Sources: Ford and Fulkerson (1958), and Dantzig and Wolfe (1960).
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from ..arrays import Bools, Floats, Ints
from ..kernels.warm import SolverError, WarmProgram
from .network import Design, Network, Prices, Response, cheapest_supply

_TRIPS_PER_DESTINATION = 10  # in a round; more would take fewer rounds, on a larger program
_MOST_COST = 1e6  # in the program; beyond it, rounding in the duals would pass the tolerances
_LEAST_SAVING = 1e-7  # of a typical person's cost; a column that saves less is noise in the duals
_SETTLED = 0.01  # of a typical person's cost; deliveries that save less hardly change the trips
_ROUGH_DOUBT = 0.3  # of the excess; a cut then still has most of its depth, in half the rounds
_AMPLE = 2  # times all need; at just that need, rounding could leave somebody out
_ZERO = 1e-9  # of the mean group; a smaller value is the solver's rounding


class _Columns:
    """The columns that the program has of one kind, by their index in an array of this `shape`."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape, self._keys, self._numbers = shape, np.empty(0, np.int64), np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self._keys)

    def missing(self, *index: Ints) -> tuple[Ints, ...]:
        keys = np.unique(np.ravel_multi_index(index, self._shape))
        return np.unravel_index(keys[~np.isin(keys, self._keys)], self._shape)

    def add(self, index: tuple[Ints, ...], numbers: Ints) -> None:
        self._keys = np.append(self._keys, np.ravel_multi_index(index, self._shape))
        self._numbers = np.append(self._numbers, numbers)

    def used(self, values: Floats) -> tuple[Ints, Floats]:
        amounts = values[self._numbers]
        index = np.unravel_index(self._keys[amounts > 0], self._shape)
        return np.column_stack(index), amounts[amounts > 0]


class ResponseProgram:
    """It keeps its columns and basis, so that the next design is quick to solve.

    `seed` is any response to the scenario, whose trips come first. People count in units of the
    mean group, and money in units of a typical person.
    """

    def __init__(
        self, network: Network, people: Floats, days: float, penalty: float, seed: Response
    ) -> None:
        self.network, self.days, self.penalty = network, days, penalty
        self._groups = np.flatnonzero(people)
        self._cost, self._all_groups = network.travel_cost[self._groups], len(people)
        self._people = people[self._groups]
        self._crowd = crowd = float(people[self._groups].mean())
        self._money = np.clip(network.typical_cost(seed, days), penalty / _MOST_COST, penalty)
        # A limit beyond all need never binds, and a vast one would spoil the scale.
        self.room = network.room.clip(max=_AMPLE * people.sum())
        self._lp = lp = WarmProgram()
        products, destinations = len(network.stock), len(self.room)
        self._demand = lp.add_rows(people[self._groups] / crowd, people[self._groups] / crowd)
        self._load = lp.add_rows(0, np.zeros(destinations))
        self._full = lp.add_rows(-math.inf, np.zeros(destinations))
        self._supplied = lp.add_rows(0, np.zeros((products, destinations)))
        self._stock = lp.add_rows(-math.inf, np.zeros(network.stock.shape))
        self._hub = lp.add_rows(-math.inf, network.throughput / days / crowd)
        unserved = np.full(len(self._demand), penalty / self._money)
        self._unserved = self._add_columns(unserved, self._demand[:, None], 1)
        # A row on room counts in people of the largest size, of which a smaller size takes more.
        self._largest = self.room.max(axis=1)
        self._takes = self._largest[:, None] / np.where(self.room > 0, self.room, np.nan)
        at, size = np.nonzero(self.room > 0)
        rows = np.column_stack([self._load[at], self._supplied.T[at], self._full[at]])
        entries = np.column_stack([-np.ones((len(at), products + 1)), self._takes[at, size]])
        self._intake = self._add_columns(np.zeros(len(at)), rows, entries)
        stocks = -(network.stock.T / days).clip(max=_AMPLE * people.sum()) / crowd
        self._suppliers = self._add_columns(np.zeros(len(stocks)), self._stock.T, stocks)
        self.cost = math.inf
        self._visited = np.zeros(destinations, bool)
        self._trips = _Columns(self._cost.shape)
        self._deliveries = _Columns(network.supply_cost.shape)
        self.include(seed)
        self._unit_cost, self._open = np.full(self.room.shape, np.nan), np.zeros(len(stocks), bool)
        self.loads, self.supplier_shares = np.zeros(self.room.shape), np.zeros(len(stocks))

    def include(self, response: Response) -> None:
        """Add the columns that a response uses."""
        self._add_trips(np.searchsorted(self._groups, response.trips[:, 0]), response.trips[:, 1])
        self._add_deliveries(response.deliveries)

    def set_design(
        self, design: Design, free_sizes: Bools | None = None, free_suppliers: Bools | None = None
    ) -> None:
        """Fix a design, but for free destinations and suppliers, which pay for what they use."""
        network, lp = self.network, self._lp
        free = np.zeros(len(self.room), bool) if free_sizes is None else free_sizes
        exists, shares = self.room > 0, np.where(free, 1, design.sizes.sum(axis=1))
        self._unit_cost = replace(network, room=self.room).offers(design, free)[1]
        allowed = self._unit_cost <= self.penalty
        lp.set_costs(self._intake, np.where(allowed, self._unit_cost, 0)[exists] / self._money)
        lp.set_bounds(self._intake, 0, np.where(allowed, np.inf, 0)[exists])
        lp.set_limits(self._full, -math.inf, shares * self._largest / self._crowd)
        free = np.zeros(len(self._open), bool) if free_suppliers is None else free_suppliers
        self._open = free | (design.suppliers > 0)
        lp.set_costs(self._suppliers, free * network.supplier_cost / self._money / self._crowd)
        lp.set_bounds(self._suppliers, *(np.where(free, end, design.suppliers) for end in (0, 1)))

    def solve(
        self, enough: float = -math.inf, deadline: float = math.inf, is_rough: bool = False
    ) -> Response:
        """The best response, with the rent of what is free; or any that serves all for `enough`.

        If it `is_rough`, it may also be one whose prices prove most of its excess over `enough`.
        """
        while True:
            ending, value, values, duals = self._lp.solve(deadline)
            if ending == "stopped":
                raise TimeoutError
            if values is None or duals is None:
                raise SolverError(f"the linear program of a response ended as {ending}")
            # Rounding must not be charged the penalty.
            crumbs = values[self._unserved][abs(values[self._unserved]) <= _ZERO].sum()
            cost = (value * self._money - crumbs * self.penalty) * self._crowd
            duals = duals * self._money
            stock = (-duals[self._stock] / self.days).clip(0)
            hub = (-duals[self._hub] / self.days).clip(0)
            rents = (-duals[self._full]).clip(0)[:, None] * np.nan_to_num(self._takes)
            serves_all = values[self._unserved].sum() <= _ZERO
            worth, paid = duals[self._demand], duals[self._supplied] / self.days
            doubt = _ROUGH_DOUBT * (cost - enough) if is_rough and serves_all else 0.0
            if (serves_all and cost < enough) or not self._grow(
                worth, paid, rents, stock, hub, doubt
            ):
                size = (self._unit_cost + rents).argmin(axis=1)
                prices = Prices(rents[np.arange(len(size)), size], stock, hub)
                return self._response(cost, values, prices)

    def _grow(
        self, worth: Floats, paid: Floats, rents: Floats, stock: Floats, hub: Floats, doubt: float
    ) -> bool:
        """Add the best trips at these prices, and the best deliveries to their ends.

        It adds none if all together could save no more than `doubt`.
        """
        supply, way = cheapest_supply(
            self.network.supply_cost, np.where(self._open, stock, np.inf), hub
        )
        before = len(self._trips) + len(self._deliveries)
        gains = np.where(self._visited, paid - supply, 0) * self.days / self._money
        # Trips wait until supplies are roughly priced, or passing shortages would call for all.
        if gains.max() > _SETTLED:
            self._add_best_deliveries(gains > _LEAST_SAVING, way)
            if len(self._trips) + len(self._deliveries) > before:
                return True
        entry = (self._unit_cost + rents).min(axis=1) + self.days * supply.sum(axis=0)
        savings = worth[:, None] - (self._cost + entry)
        if doubt and self._people @ savings.max(axis=1).clip(0) <= doubt:
            return False
        # Where trips nearly tie, all groups would name the same few destinations.
        count = min(_TRIPS_PER_DESTINATION, len(savings))
        best_groups = np.argpartition(-savings, count - 1, axis=0)[:count].ravel()
        groups = np.append(np.arange(len(savings)), best_groups)
        ends = np.append(savings.argmax(axis=1), np.tile(np.arange(savings.shape[1]), count))
        pays = savings[groups, ends] > _LEAST_SAVING * self._money
        self._add_trips(groups[pays], ends[pays])
        wanted = np.isin(np.arange(savings.shape[1]), ends[pays])
        self._add_best_deliveries(wanted | (gains > _LEAST_SAVING), way)
        return len(self._trips) + len(self._deliveries) > before

    def _add_best_deliveries(self, wanted: Bools, way: Ints) -> None:
        product, at = np.nonzero(wanted)
        self._add_deliveries(np.column_stack([product, way[product, at], at]))

    def _add_trips(self, groups: Ints, destinations: Ints) -> None:
        self._visited[destinations] = True
        group, at = new = self._trips.missing(groups, destinations)
        rows = np.column_stack([self._demand[group], self._load[at]])
        self._trips.add(new, self._add_columns(self._cost[new] / self._money, rows, 1))

    def _add_deliveries(self, deliveries: Ints) -> None:
        product, supplier, hub, at = new = self._deliveries.missing(*deliveries.T)
        rows = self._supplied[product, at], self._stock[product, supplier], self._hub[product, hub]
        cost = self.days * self.network.supply_cost[new] / self._money
        self._deliveries.add(new, self._add_columns(cost, np.column_stack(rows), 1))

    def _add_columns(self, cost: Floats, rows: Ints, entries: ArrayLike) -> Ints:
        """A column for each cost, with a row of `entries` in a row of `rows`."""
        starts = rows.shape[1] * np.arange(len(rows) + 1)
        values = np.broadcast_to(entries, rows.shape).ravel()
        matrix = csc_array((values, rows.ravel(), starts), (self._hub.max() + 1, len(rows)))
        is_dear = cost > self.penalty / self._money  # dearer than leaving a person out
        return self._lp.add_columns(cost * ~is_dear, 0, np.where(is_dear, 0, np.inf), matrix)

    def _response(self, cost: float, values: Floats, prices: Prices) -> Response:
        self.cost, self.supplier_shares = cost, values[self._suppliers]
        people = np.where(values > _ZERO, values * self._crowd, 0)
        self.loads = np.zeros(self.room.shape)
        self.loads[self.room > 0] = people[self._intake]
        unserved = np.zeros(self._all_groups)
        unserved[self._groups] = people[self._unserved]
        trips, travellers = self._trips.used(people)
        trips[:, 0] = self._groups[trips[:, 0]]
        return Response(cost, unserved, trips, travellers, *self._deliveries.used(people), prices)
