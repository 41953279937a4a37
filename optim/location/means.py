"""The mean loss of a set of sites, and cutting planes under each customer's share of it.

In one scenario, a unit of customer i's demand costs

    q_i(y) = minimize    sum_j c_ij x_j + P_i u
             subject to  sum_j x_j + u = n,  0 <= x_j <= y_j,  u >= 0

    y_j    1 if site j is open (`opened`); a share from 0 to 1 in the relaxation
    c_ij   the cost of the cheapest route from site j that works in this scenario
    P_i    `problem.penalty`
    n      `problem.needed`

By duality, any price v up to P_i gives a plane under that cost:

    q_i(y) >= n v - sum_j max(v - c_ij, 0) y_j

The plane touches q_i at a given y if v is the cost of the last site that the customer uses there,
or P_i if it lacks one. The mean of these planes over the scenarios is a plane under the mean cost:
its constant is `level`, and its slopes are `saving`. This is the usual Benders cut for facility
location. `ScenarioMean` takes the mean over a list of scenarios, and `IndependentMean` over
independent failures without listing them.

A limit on backups (`max_backups`) can only raise a cost, so the planes stay valid under it.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.failures import Outages
from ...scenarios.location.recourse import Routes, mean_unit_costs, scenario_bits, scenario_planes
from ...scenarios.location.siting import Siting

_FULL_LIST = 1e-9  # shares of sites that fall this short of a list's length still fill it


class Planes(NamedTuple):
    """By customer: its mean unit cost is at least `level` less the `saving` of each open site."""

    level: Floats
    saving: Floats

    def at(self, opened: Floats) -> Floats:
        """Each plane's height."""
        return np.asarray(self.level - self.saving @ opened)

    def or_higher(self, other: "Planes", opened: Floats) -> "Planes":
        """For each customer, whichever plane is higher at `opened`."""
        higher = other.at(opened) > self.at(opened)
        level = np.where(higher, other.level, self.level)
        return Planes(level, np.where(higher[:, None], other.saving, self.saving))


@dataclass(frozen=True, eq=False)
class ScenarioMean:
    """The mean over a set of scenarios."""

    problem: Siting
    outages: Outages
    routes: Routes

    @classmethod
    def over(cls, problem: Siting, scenarios: Outages) -> "ScenarioMean":
        """For any scenario set of the problem."""
        outages = scenarios.over(problem.parts).merged()
        all_sites = np.ones(len(problem.sites), bool)
        routes = problem.access.routes(all_sites, outages.failed, problem.penalty)
        return cls(problem, outages, problem.usable(routes))

    def loss(self, opened: Bools) -> float:
        """The mean loss."""
        problem, weights = self.problem, self.outages.weights
        routes = problem.usable(self.routes, opened)
        if problem.access.listed is not None or problem.needed > 1:
            return float(weights @ problem.losses(routes, opened, self.outages.failed))
        # On streets there are thousands of scenarios, and each cuts few routes.
        costs = mean_unit_costs(routes, problem.terms.penalty, self._failed_in, weights)
        return float(problem.offset + problem.fixed_cost @ opened + problem.demand @ costs)

    @cached_property
    def _failed_in(self) -> Ints:
        return scenario_bits(self.outages.failed)

    def planes(
        self, opened: Floats, routes: Routes, tolerance: float, deadline: float = math.inf
    ) -> Planes:
        """The planes on these `routes` that touch the mean at `opened`. They need no tolerance."""
        scenarios = self.outages.failed, self.outages.weights
        return Planes(*scenario_planes(routes, self.problem.terms, opened, *scenarios))


@dataclass(frozen=True, eq=False)
class IndependentMean:
    """The mean when each part fails on its own, with its probability in `chances`."""

    problem: Siting
    chances: Floats
    routes: Routes

    def loss(self, opened: Bools) -> float:
        """The mean loss, or a bound above it if the cases are too many."""
        routes = self.problem.usable(self.routes, opened)
        return self.problem.independent_mean(routes, opened, self.chances)[1]

    def planes(
        self, opened: Floats, routes: Routes, tolerance: float, deadline: float = math.inf
    ) -> Planes:
        """The planes on these `routes`, within about `tolerance` of the mean at `opened`.

        Past `deadline` they are still valid, but no longer near.
        """
        problem, chances = self.problem, self.chances
        found = problem.independent_planes(
            routes, problem.terms, opened, chances, tolerance, deadline
        )
        planes = Planes(*found[:2])
        if problem.max_backups is None or problem.needed > 1:
            return planes
        # Beyond the end of its list, a customer is unserved at least as often as the safest sites
        # all fail. Any end gives a valid plane, and that of `opened` a tight one.
        length = 1 + problem.max_backups
        full = opened[problem.preference].cumsum(axis=1) >= length - _FULL_LIST
        in_order = np.take_along_axis(problem.travel_cost, problem.preference, axis=1)
        end = np.minimum(np.where(full, in_order, np.inf).min(axis=1), problem.penalty)
        nearer = routes.only(routes.cost < end[routes.customer])
        terms = problem.terms._replace(penalty=end)
        level, saving, _ = problem.independent_planes(
            nearer, terms, opened, chances, tolerance, deadline
        )
        all_fail = np.sort(chances[: len(opened)])[:length].prod()
        return planes.or_higher(Planes(level + all_fail * (problem.penalty - end), saving), opened)


Mean = ScenarioMean | IndependentMean
