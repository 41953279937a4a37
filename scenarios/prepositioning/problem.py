"""The pre-positioning problem: its data, the rules for its plans, and their loss."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import HUGE, OVERSHOOT, SOLVER_ROUNDING, TINY, Floats, Ints
from ..errors import InputError, InputWarning, json_value, listing
from ..files.plantable import PlanTable
from ..files.tables import Source
from ..plans import look_up, positions, refuse_infeasible, refuse_other_keys, whole_numbers
from ..problem import Plan, Violation
from ..settings import Amount, checked
from .existing import SHORTFALL, Existing
from .impacts import Impacts
from .plan_table import Bill, read_rows, tabulate
from .recourse import Shipping, ship, shipping_cost
from .roads import Roads, read_roads
from .supplies import Commodities, Sizes, read_commodities, read_per_person, read_sizes

CLOSED = -1


@dataclass(frozen=True, eq=False, repr=False)
class Prepositioning:
    """Open at most one facility at each node and stock it; after a storm, ship what survives.

    Build it with `from_tables`. The loss is the cost of facilities, purchases, transport, shortage
    and holding, in the money of the tables.

    Attributes
    ----------
    roads : Roads
        The nodes, and the arcs between them.
    commodities : Commodities
        What can be stocked, with its costs.
    sizes : Sizes
        The facilities that can be opened.
    shared_capacity : bool
        Whether an arc's capacity holds for the sum of the commodities, or for each on its own.
    origin : str
        What the report must say about where the data came from.
    budget : float
        The most that facilities and purchases may cost. It may be infinite.
    existing : Existing or None
        The `facilities` and the `stock` that are already paid for. A plan includes them.
    per_person : array or None
        By commodity, the units that a person in need takes, if the table says.
    from_census : bool
        Whether the nodes are the census's. There are then many, so optimizers settle for less.
    assumed : tuple
        Phrases for the figures that are assumptions, which stand beside every result.
    """

    kind: ClassVar[str] = "prepositioning"
    unit: ClassVar[str] = "total cost"
    money: ClassVar[str] = "loss"
    left_out: ClassVar[tuple[str, ...]] = ("people beyond the network's nodes",)

    roads: Roads
    commodities: Commodities
    sizes: Sizes
    shared_capacity: bool = False
    origin: str = ""
    budget: float = math.inf
    existing: Existing | None = None
    per_person: Floats | None = None
    from_census: bool = False
    assumed: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Prepositioning: {len(self.roads.nodes):,} nodes, {self.commodities.names}>"

    @classmethod
    @checked
    def from_tables(
        cls,
        nodes: Source,
        links: Source,
        commodities: Source,
        sizes: Source,
        *,
        shared_capacity: bool = False,
        budget: Amount | None = None,
    ) -> "Prepositioning":
        """Read the four tables, from files or DataFrames."""
        parts = read_roads(nodes, links), read_commodities(commodities), read_sizes(sizes)
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # given just now
            per_person = read_per_person(commodities)
        limit = math.inf if budget is None else budget
        return cls(*parts, shared_capacity, budget=limit, per_person=per_person)

    def with_existing(self, plan: Plan, movable: bool = True) -> "Prepositioning":
        """The same problem, if the facilities and the stock of `plan` are already paid for."""
        facilities, stock, violations = replace(self, budget=math.inf, existing=None)._read(plan)
        if violations:
            raise InputError(f"what exists breaks a rule. {violations[0].message}")
        return replace(self, existing=Existing.on(self.roads, facilities, stock, movable))

    @property
    def description(self) -> str:
        """The instance in words."""
        capacity = "shared between commodities" if self.shared_capacity else "per commodity"
        limits = f" Facilities and purchases may cost {self.budget:,.15g}." * (
            self.budget < math.inf
        )
        if self.existing:
            moves = (
                "can be moved at its transport cost" if len(self.existing.roads.miles) else "stays"
            )
            limits += f" What exists is paid for, and its stock {moves}."
        return (
            f"{self.origin} The network has {len(self.roads.nodes):,} nodes and "
            f"{len(self.roads.links):,} links, with capacity {capacity}. The loss is the cost of "
            "facilities and purchases, plus transport, shortage and holding when shipped best."
            f"{limits}"
        ).strip()

    @property
    def without_plan(self) -> str:
        """What doing nothing means."""
        return (
            "the stock stays as it is" if self.existing else "all demand goes unmet, at its penalty"
        )

    @property
    def cautions(self) -> list[str]:
        """A sentence if the budget pays for no facility, and there is none."""
        if (self.idle[0] != CLOSED).any() or self.sizes.fixed_cost.min() < self.budget:
            return []
        return [
            f"The budget of {self.budget:,.15g} buys no supplies, since the cheapest facility to "
            f"hold them costs {self.sizes.fixed_cost.min():,.15g}."
        ]

    @property
    def idle(self) -> tuple[Ints, Floats]:
        """The facilities and the stock if nothing is done."""
        if self.existing:
            return np.array(self.existing.facilities), np.array(self.existing.stock)
        nodes = len(self.roads.nodes)
        return np.full(nodes, CLOSED), np.zeros((nodes, len(self.commodities.names)))

    @cached_property
    def facility_cost(self) -> Floats:
        """By node and size. Where one exists, a costlier one costs the difference."""
        there, fixed = self.idle[0], self.sizes.fixed_cost
        return np.asarray((fixed - np.where(there == CLOSED, 0, fixed[there])[:, None]).clip(0))

    def plan(self, facilities: ArrayLike, stock: ArrayLike) -> Plan:
        """The plan with this size (-1 for none) at each node, and units by node and commodity."""
        nodes, goods = self.roads.nodes, self.commodities.names
        opened = zip(nodes, whole_numbers(facilities).tolist(), strict=True)
        return {
            "facilities": {node: self.sizes.names[size] for node, size in opened if size != CLOSED},
            "stock": {
                node: {good: units for good, units in zip(goods, row, strict=True) if units}
                for node, row in zip(nodes, np.asarray(stock).tolist(), strict=True)
                if any(row)
            },
        }

    def arrays(self, plan: Plan) -> tuple[Ints, Floats]:
        """The facilities and the stock of a feasible plan, as `plan` takes them."""
        facilities, stock, violations = self._read(plan)
        refuse_infeasible(violations)
        return facilities, stock

    def violations(self, plan: Plan) -> list[Violation]:
        """Unknown names, stock that is negative, does not fit or has vanished, and overspending."""
        return self._read(plan)[2]

    def spending(self, facilities: Ints, stock: Floats) -> float:
        """The cost of facilities and purchases, which the budget limits."""
        opened = np.flatnonzero(facilities != CLOSED)
        bought = stock.sum(axis=0) - (self.existing.stock.sum(axis=0) if self.existing else 0)
        fixed = self.facility_cost[opened, facilities[opened]].sum()
        return float(fixed + bought.clip(0) @ self.commodities.price)

    def outlay(self, facilities: Ints, stock: Floats) -> float:
        """All that is paid before any storm: that, and the moving of existing stock."""
        miles = self.existing.moving(stock).cost[0] if self.existing else np.zeros(stock.shape[1])
        return self.spending(facilities, stock) + float(miles @ self.commodities.transport_cost)

    def bill(self, facilities: Ints, stock: Floats) -> Bill:
        """The same node by node."""
        fixed = self.facility_cost[np.arange(len(stock)), facilities] * (facilities != CLOSED)
        if not self.existing:
            return Bill(fixed, stock, None)
        moves, there = self.existing.moves(stock), self.idle[1]
        for move in moves:
            there[move.origin, move.commodity] -= move.units
            there[move.destination, move.commodity] += move.units
        crumbs = SHORTFALL * self.existing.stock.sum(axis=0)
        return Bill(fixed, np.where(stock - there > crumbs, stock - there, 0.0), moves)

    def room(self, facilities: Ints) -> Floats:
        """The volume that each node can hold."""
        return np.where(facilities == CLOSED, 0.0, self.sizes.capacity[facilities])

    def fit(self, facilities: Ints, stock: Floats) -> Floats:
        """`stock`, scaled down at each node where it overflows."""
        volume, room = stock.clip(0) @ self.commodities.volume, self.room(facilities)
        share: Floats = np.divide(room, volume, out=np.ones(len(room)), where=volume > room)
        return np.asarray(stock.clip(0) * share[:, None])

    def ship(self, stock: Floats, scenarios: Impacts, detail: bool = True) -> Shipping:
        """The best shipments in each scenario. Without `detail`, only their cost is meaningful."""
        return ship(self.commodities, stock, scenarios, self.shared_capacity, detail)

    def loss(self, plan: Plan, scenarios: Impacts) -> Floats:
        """The total cost in each scenario."""
        facilities, stock = self.arrays(plan)
        shipping = shipping_cost(
            self.commodities, stock, scenarios, self.shared_capacity, slopes=False
        )
        return np.asarray(self.outlay(facilities, stock) + shipping.cost.sum(axis=1))

    def upfront_loss(self, plan: Plan) -> float:
        """What facilities and stock cost, before any storm."""
        return self.outlay(*self.arrays(plan))

    def loss_without_plan(self, scenarios: Impacts) -> Floats:
        """The loss with only what exists. If that is nothing, all demand goes unmet."""
        return self.loss(self.plan(*self.idle), scenarios)

    def shortage(self, stock: Floats, scenarios: Impacts) -> Floats:
        """By scenario and commodity, the units short if all is delivered that can be."""
        ones = np.ones(stock.shape[1])
        goods = replace(self.commodities, transport_cost=0 * ones, penalty=ones, holding=0 * ones)
        return shipping_cost(goods, stock, scenarios, self.shared_capacity, slopes=False).cost

    def service(self, plan: Plan, scenarios: Impacts) -> Floats:
        """By commodity, the share of all expected demand a plan can meet; 1 if it is 0."""
        short = scenarios.probabilities @ self.shortage(self.arrays(plan)[1], scenarios)
        demand = scenarios.probabilities @ scenarios.demand.sum(axis=1)
        return np.asarray(1 - short / np.maximum(demand, TINY))

    @property
    def on_globe(self) -> bool:
        """Whether the longitude and latitude of any node are known."""
        return bool(np.isfinite(self.roads.degrees).all(axis=1).any())

    def plan_table(self, plan: Plan) -> PlanTable:
        """A feasible plan with a row for each facility and its stock, the costliest first."""
        arrays = self.arrays(plan)
        return tabulate(self.roads, self.commodities, self.sizes, *arrays, self.bill(*arrays))

    def read_plan_table(self, source: Source) -> Plan:
        """The plan in such a table, from a file or a DataFrame. It may be infeasible."""
        return read_rows(source, self.kind, self.roads, self.commodities, self.sizes)

    def _read(self, plan: Plan) -> tuple[Ints, Floats, list[Violation]]:
        if not isinstance(plan, Mapping) or not {"facilities", "stock"} & plan.keys():
            raise InputError(f"the plan has neither 'facilities' nor 'stock'. {self._shape()}")
        refuse_other_keys(plan, ["facilities", "stock"])
        nodes, goods = positions(self.roads.nodes), positions(self.commodities.names)
        sizes = positions(self.sizes.names)
        facilities, stock = np.full(len(nodes), CLOSED), np.zeros((len(nodes), len(goods)))
        violations: list[Violation] = []
        unsized = set()
        for name, size in self._members(plan.get("facilities", {}), "'facilities'"):
            if not isinstance(size, str):
                raise InputError(f"the size at {name!r} is {size!r}, not a name. {self._shape()}")
            node = look_up(name, nodes, "node", "unknown-location", violations)
            chosen = look_up(size, sizes, "size", "unknown-option", violations)
            if node is not None and chosen is not None:
                facilities[node] = chosen
            else:
                unsized.add(node)
        for name, amounts in self._members(plan.get("stock", {}), "'stock'"):
            node = look_up(name, nodes, "node", "unknown-location", violations)
            for commodity, units in self._members(amounts, f"the stock at {name!r}"):
                what = f"stock of {commodity!r} at {name!r} is {units!r}"
                is_number = isinstance(units, Real) and not isinstance(units, bool)
                if not (is_number and -HUGE < units < HUGE):
                    raise InputError(f"the {what}, not a finite number. {self._shape()}")
                good = look_up(commodity, goods, "commodity", "unknown-option", violations)
                if node is not None and good is not None:
                    stock[node, good] = units
        # A solver's rounding breaks no rule, and is taken out before the plan is priced.
        for node, good in np.argwhere(stock < -SOLVER_ROUNDING * stock.max(axis=0).clip(1)):
            what = f"stock of {self.commodities.names[good]!r} at {self.roads.nodes[node]!r}"
            message = f"The {what} is {stock[node, good]:,.9g}. Give 0 or more."
            violations.append(Violation("negative-stock", message))
        volume, room = stock.clip(0) @ self.commodities.volume, self.room(facilities)
        slack = SOLVER_ROUNDING * np.where(facilities == CLOSED, room.max(), room).clip(1)
        for node in sorted(set(np.flatnonzero(volume > room + slack).tolist()) - unsized):
            violations.append(self._overfull(node, facilities[node], volume[node], room[node]))
        is_over = volume > room * (1 + OVERSHOOT)
        stock = np.where(is_over[:, None], self.fit(facilities, stock), stock.clip(0))
        return facilities, stock, violations or self.beyond_limits(facilities, stock)

    def beyond_limits(self, facilities: Ints, stock: Floats) -> list[Violation]:
        """Spending beyond the budget, and existing stock that has vanished."""
        violations = []
        if (spent := self.spending(facilities, stock)) > self.budget * (1 + SOLVER_ROUNDING):
            message = (
                f"Facilities and purchases cost {spent:,.12g}, which is {spent - self.budget:,.6g} "
                f"over the budget of {self.budget:,.15g}. Buy less, or raise problem.budget."
            )
            violations.append(Violation("budget", message))
        if self.existing:
            lacking = self.existing.lacking(stock)
            for group, good in np.argwhere(lacking):
                homes = np.flatnonzero(self.existing.groups[group] * self.existing.stock[:, good])
                where = listing(map(self.roads.called, homes.tolist()), 3)
                message = (
                    f"It has no place for {lacking[group, good]:,.9g} of the "
                    f"{self.commodities.names[good]} at {where}. "
                    "A plan lists all stock, that which exists included."
                )
                violations.append(Violation("existing-stock", message))
        return violations

    def _members(self, value: Any, what: str) -> list[tuple[Any, Any]]:
        if not isinstance(value, Mapping):
            raise InputError(f"{what} is {value!r}, not an object. {self._shape()}")
        return list(value.items())

    def _shape(self) -> str:
        node, size, commodity = self.roads.nodes[0], self.sizes.names[0], self.commodities.names[0]
        example = {"facilities": {node: size}, "stock": {node: {commodity: 1}}}
        return f"Write it as {json_value(example)}"

    def _overfull(self, node: int, size: int, volume: float, room: float) -> Violation:
        name = self.roads.called(node)
        if size == CLOSED:
            message = f"Node {name} has stock of volume {volume:,.9g} but no facility. Open one."
            return Violation("no-facility", message)
        return Violation(
            "capacity",
            f"The {self.sizes.names[size]} facility at {name} is overfull: its stock has a "
            f"volume of {volume:,.12g}, which is {volume - room:,.6g} over its capacity of "
            f"{room:,.12g}. Stock less, or open a larger one.",
        )
