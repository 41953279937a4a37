"""What reliable location and sensor placement share: open some sites, which may then fail."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..arrays import OVERSHOOT, TINY, Bools, Floats, ReadOnlyArrays, distinct_rows
from ..errors import InputError, counted
from ..failures import Outages
from ..files.planrows import read_opened
from ..files.tables import Source
from ..plans import check_shape, marks_of, refuse_infeasible, whole_numbers
from ..problem import Plan, Violation
from .access import Access
from .independent import chain_planes, tree_planes
from .recourse import Routes, Terms, unit_costs

_CELLS_AT_ONCE = 1 << 21  # scenarios times customers in a block, which takes 16 MB
_TREES_AT_ONCE = 64  # customers; the clock is read between them, at least about once a second
_BRANCH_TOLERANCE = 1e-14  # of the loss without failures; a branch worth less is near rounding
_CANCELLATION = 1e-12  # of the offset; a smaller loss is what rounding left of zero


@dataclass(frozen=True, eq=False, kw_only=True)
class Siting(ReadOnlyArrays):
    """The loss is `offset`, plus the fixed costs, plus each customer's demand times its unit cost.

    A customer takes its `needed` cheapest working sites, and pays the `penalty` for each that it
    lacks. With `max_backups` it tries only so many sites beyond those, nearest first.
    """

    kind: ClassVar[str]
    sites: tuple[str, ...]
    customers: tuple[str, ...]
    fixed_cost: Floats
    demand: Floats
    penalty: Floats
    access: Access
    failure_probability: Floats | None = None
    must_open: Bools
    site_count: int | None = None
    budget: float = math.inf
    max_backups: int | None = None
    needed: int = 1
    offset: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.site_count is not None and not (
            self.must_open.sum() <= self.site_count <= len(self.sites)
        ):
            raise InputError(
                f"'site_count' is {self.site_count}, but there are {len(self.sites)} sites. Give a "
                f"number from {self.must_open.sum()} to {len(self.sites)}."
            )

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """What can fail: the sites, and then the crossings."""
        return self.sites + self.access.crossings

    @cached_property
    def terms(self) -> Terms:
        """The customers' terms, as the kernels take them."""
        return Terms(self.demand.copy(), self.penalty.copy(), self.needed)

    @cached_property
    def travel_cost(self) -> Floats:
        """By customer and site, the cheapest route when nothing fails, or else infinity."""
        routes = self.access.routes(np.ones(len(self.sites), bool), self.calm().failed)
        costs = np.full((len(self.customers), len(self.sites)), np.inf)
        np.minimum.at(costs, (routes.customer, routes.site), routes.cost)
        costs.flags.writeable = False
        return costs

    def calm(self) -> Outages:
        """The scenario in which nothing fails."""
        return Outages(np.zeros((1, len(self.parts)), bool), self.parts)

    def plan(self, open: Iterable[Any]) -> Plan:
        """The plan that opens these sites: names, positions, or a Boolean for each site.

        With three sites or more, a 0 or 1 for each site serves as the Booleans.
        """
        chosen = list(open)
        if any(isinstance(each, float | np.floating) for each in chosen):
            chosen = whole_numbers(chosen).tolist()
        is_binary = len(chosen) == len(self.sites) > 2 and set(chosen) <= {0, 1}
        if is_binary or all(isinstance(each, bool | np.bool_) for each in chosen):
            chosen = np.flatnonzero(chosen).tolist()
        return {"open": [each if isinstance(each, str) else self.sites[each] for each in chosen]}

    def violations(self, plan: Plan) -> list[Violation]:
        """Every rule that `plan` breaks."""
        return self._read(plan)[1]

    def opened(self, plan: Plan) -> Bools:
        """A mark for each site that a feasible plan opens."""
        opened, violations = self._read(plan)
        refuse_infeasible(violations)
        return opened

    def loss(self, plan: Plan, scenarios: Outages) -> Floats:
        """The loss in each scenario, fixed costs included."""
        return self.loss_of_sites(self.opened(plan), scenarios)

    def loss_of_sites(self, opened: Bools, scenarios: Outages) -> Floats:
        """The same for the marked sites, whether or not they keep the rules."""
        failed = scenarios.over(self.parts).failed
        failed = failed & np.append(opened, np.ones(len(self.access.crossings), bool))
        rows, which = distinct_rows(failed)
        routes = self._taken(opened, failed[rows], self.penalty)
        return np.asarray(self.losses(routes, opened, failed[rows])[which])

    def upfront_loss(self, plan: Plan) -> float:
        """The loss when nothing fails: the fixed costs, and everyday service."""
        return float(self.loss(plan, self.calm())[0])

    def read_plan_table(self, source: Source) -> Plan:
        """The plan in a table of open sites, from a file or a DataFrame. It may be infeasible."""
        return {"open": read_opened(source, self.kind, "site", self.sites)}

    def unit_costs(self, plan: Plan, scenarios: Outages) -> Floats:
        """What a unit of each customer's demand (column) costs in each scenario (row)."""
        return self.costs_below(self.opened(plan), scenarios.over(self.parts).failed, self.penalty)

    def costs_below(self, opened: Bools, failed: Bools, below: Floats) -> Floats:
        """`unit_costs`, which may be too high where they are not `below` a customer's entry."""
        return unit_costs(
            self._taken(opened, failed, below), self.terms, opened.astype(float), failed
        )

    def losses(self, routes: Routes, opened: Bools | Floats, failed: Bools) -> Floats:
        """The loss in each row of `failed`, for routes that are `usable`."""
        step, shares = _CELLS_AT_ONCE // len(self.customers) + 1, opened.astype(float)
        blocks = (failed[at : at + step] for at in range(0, len(failed), step))
        costs = (unit_costs(routes, self.terms, shares, block) for block in blocks)
        service = [(each * self.demand).sum(axis=1) for each in costs]
        return self._tidy(np.concatenate(service) + (self.offset + self.fixed_cost @ shares))

    def independent_mean(
        self, routes: Routes, opened: Bools, chances: Floats
    ) -> tuple[float, float]:
        """Bounds on the mean loss if each part fails on its own. They meet unless it takes long."""
        calm = self.losses(routes, opened, self.calm().failed)[0] - self.offset
        tolerance = _BRANCH_TOLERANCE * calm / max(self.demand.sum(), TINY)
        shares = opened.astype(float)
        level, saving, doubt = self.independent_planes(
            routes, self.terms, shares, chances, tolerance
        )
        low = self.offset + self.fixed_cost @ shares + self.demand @ (level - saving @ shares)
        return float(self._tidy(low)), float(self._tidy(low + self.demand @ doubt))

    def independent_planes(
        self,
        routes: Routes,
        terms: Terms,
        opened: Floats,
        chances: Floats,
        tolerance: float,
        deadline: float = math.inf,
    ) -> tuple[Floats, Floats, Floats]:
        """What `tree_planes` gives, by the quicker chain if only sites can fail.

        Customers whose turn comes after `deadline` get the plane 0.
        """
        count = len(self.customers)
        if self.is_direct:
            return *chain_planes(routes, terms, opened, chances), np.zeros(count)
        level, saving = np.zeros(count), np.zeros((count, len(opened)))
        doubt = terms.needed * terms.penalty
        for start in range(0, count, _TREES_AT_ONCE):
            if time.monotonic() > deadline:
                break
            some = slice(start, start + _TREES_AT_ONCE)
            own = routes._replace(first=routes.first[start:])
            their = Terms(terms.demand[some], terms.penalty[some], terms.needed)
            found = tree_planes(own, their, opened, chances, tolerance)
            level[some], saving[some], doubt[some] = found
        return level, saving, doubt

    @cached_property
    def is_direct(self) -> bool:
        """Whether there are no crossings, and one route at most from a site to a customer."""
        routes = self.access.listed
        return (
            routes is not None
            and not self.access.crossings
            and len(routes.cost) == np.isfinite(self.travel_cost).sum()
        )

    def usable(self, routes: Routes, opened: Bools | None = None) -> Routes:
        """The routes that beat the penalty, and that start at an open site on a customer's list."""
        kept = routes.cost < self.penalty[routes.customer]
        if opened is None:
            return routes.only(kept)
        if self.max_backups is None:
            return routes.only(kept & opened[routes.site])
        return routes.only(kept & self.tried(opened)[routes.customer, routes.site])

    def tried(self, opened: Bools) -> Bools:
        """By customer and site, whether the customer would turn to that site."""
        tried = np.tile(opened, (len(self.customers), 1))
        if self.max_backups is not None:
            in_order = opened[self.preference]
            in_order &= in_order.cumsum(axis=1) <= self.needed + self.max_backups
            np.put_along_axis(tried, self.preference, in_order, axis=1)
        return tried

    @cached_property
    def preference(self) -> np.ndarray:
        """Each customer's sites, nearest first; of equally near ones, the first in the table."""
        return np.argsort(self.travel_cost, axis=1, kind="stable")

    def allows(self, opened: Bools) -> bool:
        """Whether these sites keep the rules."""
        return not self._broken_rules(opened)

    def _taken(self, opened: Bools, failed: Bools, below: Floats) -> Routes:
        """Usable routes, among them all `below` a cost that are taken in some row of `failed`."""
        takes_nearest = self.needed == 1 and self.max_backups is None
        find = self.access.nearest_routes if takes_nearest else self.access.routes
        return self.usable(find(opened, failed, below), opened)

    def _tidy(self, losses: Floats) -> Floats:
        """Where the offset cancels the rest, rounding must not leave a crumb."""
        return np.where(abs(losses) < _CANCELLATION * abs(self.offset), 0.0, losses)

    def _read(self, plan: Plan) -> tuple[Bools, list[Violation]]:
        check_shape(plan, {"open": self.sites[:2]})
        violations: list[Violation] = []
        opened = marks_of(plan["open"], self.sites, "site", violations)
        return opened, violations + self._broken_rules(opened)

    def _broken_rules(self, opened: Bools) -> list[Violation]:
        broken = [
            Violation("existing-site", f"Site {self.sites[at]!r} exists, and must stay open.")
            for at in np.flatnonzero(self.must_open & ~opened)
        ]
        if self.site_count is not None and opened.sum() != self.site_count:
            count = counted(int(opened.sum()), "site")
            message = f"The plan opens {count}, and must open {self.site_count}."
            broken.append(Violation("site-count", message))
        if (spent := self.fixed_cost @ opened) > self.budget * (1 + OVERSHOOT):
            message = (
                f"The sites cost {spent:,.10g}, which is {spent - self.budget:,.10g} too much."
            )
            broken.append(Violation("budget", message))
        return broken
