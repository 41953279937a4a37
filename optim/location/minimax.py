"""The worst of many distributions of failures, which are found as they are needed.

    minimize over y   max over P in D   sum_s P_s L(y, s)

    y         the open sites (`opened`)
    s         a scenario: s_k is 1 if part k fails (a row of `failed`)
    L(y, s)   the loss
    D         for `robust`, each scenario of the uncertainty set, taken as certain; for
              `distributionally_robust`, all distributions with the marginals q (`chances`)

A `Pool` holds the members of D found so far. Their worst is at most the true worst, so cuts from
the pool give a lower bound. An `Oracle` finds the worst member for one y, which gives an upper
bound and joins the pool.

For given marginals, the oracle is `worst_distribution`. It solves this linear program by column
generation:

    maximize    sum_s P_s L(y, s)
    subject to  sum_s P_s s_k <= q_k     for each part k, with the dual lambda_k (`prices`)
                sum_s P_s = 1,  P >= 0

More failures never lower the loss, so the inequality gives the same optimum as an equation. The
adversary finds the next column, which maximizes L(y, s) - lambda s. For any lambda >= 0, that
maximum plus lambda q is an upper bound.

The first columns are those of the `nested` distribution. It is the worst if no route needs two
parts that can fail (Lu, Ran and Shen, 2015). The column generation for other routes is our own.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.failures import Outages
from ...scenarios.location.recourse import Routes, scenario_planes
from ...scenarios.location.siting import Siting
from ...sim.location.adversary import InterdictionAdversary
from ..solvers.tolerances import ROUNDING
from .means import Planes, ScenarioMean

Oracle = Callable[[Bools], tuple[Outages, float]]
"""For some sites: their worst distribution, and a bound above its mean loss."""

_CUTS_PER_ROUND = 3  # more save rounds, but each is a dense row that slows the master
_MOST_RECENT = 20  # like sites have like worst cases, so a few of the last mostly suffice


class _Members(NamedTuple):
    """Distributions. Each has the scenarios from its entry in `starts` up to the next one's."""

    failed: Bools
    weights: Floats
    starts: Ints

    def rows(self, member: int) -> slice:
        end = self.starts[member + 1] if member + 1 < len(self.starts) else len(self.weights)
        return slice(self.starts[member], end)

    def only(self, members: list[int]) -> "_Members":
        sizes = np.diff(self.starts, append=len(self.weights))[members]
        starts = sizes.cumsum() - sizes
        rows = np.arange(sizes.sum()) + (self.starts[members] - starts).repeat(sizes)
        return _Members(self.failed[rows], self.weights[rows], starts)

    def plus(self, failed: Bools, weights: Floats, starts: Ints) -> "_Members":
        starts = np.append(self.starts, len(self.weights) + starts)
        return _Members(np.vstack([self.failed, failed]), np.append(self.weights, weights), starts)


class Pool:
    """The distributions that an oracle has found, starting with that of `base`.

    `sites_lost` is K if the worst case may be any failure of up to K sites, and else 0.
    """

    def __init__(self, base: ScenarioMean, oracle: Oracle, sites_lost: int = 0) -> None:
        self.problem, self.base, self.oracle = base.problem, base, oracle
        self.sites_lost, self._routes = sites_lost, base.routes
        self._all = _Members(base.outages.failed, base.outages.weights, np.zeros(1, np.int64))
        self._recent = [0]
        self._losses: dict[bytes, float] = {}

    def loss(self, opened: Bools, cutoff: float) -> float:
        """The worst mean loss or a bound above it; from `cutoff` on, any number that high.

        The oracle is only asked if the pool cannot reach `cutoff`.
        """
        if opened.tobytes() not in self._losses:
            if (known := self.known_loss(opened, cutoff)) >= cutoff:
                return known
            outages, self._losses[opened.tobytes()] = self.oracle(opened)
            if self._losses[opened.tobytes()] > known + ROUNDING * abs(known):
                self._add(outages)
        return self._losses[opened.tobytes()]

    def known_loss(self, opened: Bools, cutoff: float = math.inf) -> float:
        """The worst mean loss in the pool, or any that reaches `cutoff`."""
        routes = self.problem.usable(self._routes, opened)
        return float(self._look(opened, routes, cutoff, None)[1].max())

    def planes(
        self, opened: Floats, above: float, holes: Bools | None
    ) -> Iterator[tuple[Planes, Bools]]:
        """The planes of a few distributions, and the customers that they affect.

        If any has a mean loss `above` that, one of them has. Each row of `holes` counts as one.
        """
        routes, base = self._routes.only(opened[self._routes.site] > 0), self.base
        members, means = self._look(opened, routes, above, holes)
        # Only where nothing fails is every customer sure to be at least as well off.
        is_nominal = not base.outages.failed.any()
        nominal = base.planes(opened, self._routes, 0).at(opened) if is_nominal else -np.inf
        for worst in np.argsort(-means, kind="stable")[:_CUTS_PER_ROUND]:
            scenarios = members.failed[members.rows(worst)], members.weights[members.rows(worst)]
            planes = Planes(*scenario_planes(self._routes, self.problem.terms, opened, *scenarios))
            yield planes, planes.at(opened) > nominal * (1 + ROUNDING)

    def _look(
        self, opened: Bools | Floats, routes: Routes, enough: float, holes: Bools | None
    ) -> tuple[_Members, Floats]:
        """The members that were lately the worst, if one reaches `enough`, or else all of them."""
        for chosen in (self._recent, list(range(len(self._all.starts)))):
            members = self._all.only(chosen)
            if holes is not None:
                members = members.plus(holes, np.ones(len(holes)), np.arange(len(holes)))
            losses = self.problem.losses(routes, opened, members.failed)
            means = np.add.reduceat(members.weights * losses, members.starts)
            if means.max() >= enough or len(chosen) == len(self._all.starts):
                break
        worst = np.argsort(-means[: len(chosen)], kind="stable")[:_CUTS_PER_ROUND]
        self._recall([chosen[at] for at in worst])
        return members, means

    def _recall(self, members: list[int]) -> None:
        self._recent = list(dict.fromkeys(members + self._recent))[:_MOST_RECENT]

    def _add(self, outages: Outages) -> None:
        if self.problem.access.listed is None:
            self._routes = self._routes.plus(ScenarioMean.over(self.problem, outages).routes)
        self._recall([len(self._all.starts)])
        self._all = self._all.plus(outages.failed, outages.probabilities, np.zeros(1, np.int64))


def nested(problem: Siting, chances: Floats) -> Outages:
    """The distribution in which a part fails whenever a safer one does."""
    levels = np.unique(np.append(chances, [0, 1]))
    return Outages(chances >= levels[1:, None], problem.parts, weights=np.diff(levels))


def worst_distribution(
    problem: Siting, chances: Floats, opened: Bools, gap: float, deadline: float
) -> tuple[Outages, float]:
    """The distribution with these marginals and the highest mean loss, and a bound above that.

    By column generation: the prices of the marginals say which scenario to add next.
    """
    plan, columns = problem.plan(opened), nested(problem, chances)
    adversary, bound = InterdictionAdversary(problem, chances > 0, len(chances)), math.inf
    failed, losses, best = columns.failed, problem.loss(plan, columns), columns
    mean = float(columns.weights @ losses)
    while True:
        floor, scale = losses.min(), (mean - losses.min()) or 1.0
        ones = np.ones((1, len(losses)))
        answer = linprog((floor - losses) / scale, failed.T, chances, ones, [1])
        prices = np.zeros(len(chances))
        if answer.success and answer.x is not None:
            prices = (-scale * answer.ineqlin.marginals).clip(0)
            best = Outages(failed, problem.parts, weights=answer.x.clip(0))[answer.x > 0]
        mean = float(best.probabilities @ problem.loss(plan, best))
        found = adversary.search(opened, prices, gap / 2, deadline)
        bound = min(bound, found.bound + float(prices @ chances))
        known = (failed == found.failed).all(axis=1).any()
        if known or bound - mean <= gap * abs(mean) or time.monotonic() > deadline:
            return best, max(bound, mean)
        failed = np.vstack([failed, found.failed])
        losses = np.append(losses, found.value + prices @ found.failed)
