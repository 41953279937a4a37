"""Two stand-ins for the engine: itself on every listed scenario, and many seasons side by side.

The second takes the first storm of each season, then the second, and so on. It ships as the engine
does, after landfall and again when links reopen. It leaves out that storms may overlap, and that
commodities may share a link's capacity.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse

from ...scenarios import Plan
from ...scenarios.arrays import Floats, Ints
from ...scenarios.prepositioning import Impacts, Prepositioning
from ...scenarios.prepositioning.recourse import ship
from ..hazard import Hazard, block_size, support_of
from .hauls import Hauls
from .hazards import StormSeasons

DEADLINES_HOURS = (24, 48, 72)  # after landfall: relief is commonly judged by its first three days


@dataclass(frozen=True, eq=False)
class EveryScenario:
    """Only the scenario is random in a replication, so playing each listed one gives the means."""

    exact: ClassVar[tuple[str, ...]] = (
        *(f"{what}_{hours}h" for what in ("met", "delivered") for hours in DEADLINES_HOURS),
        "demand",
        "loss",
    )
    hazard: Hazard
    play: Callable[[Plan, Impacts], Mapping[str, float]]

    @property
    def support(self) -> Any:
        """The hazard's scenarios."""
        return support_of(self.hazard)

    def sample(self, rng: np.random.Generator, count: int) -> Any:
        """The scenarios of `count` replications."""
        return self.hazard.sample(rng, count)

    def measure(self, plan: Plan, samples: Sequence[Impacts]) -> dict[str, Floats]:
        """What the engine gives. A scenario that recurs is played once."""
        drawn = Impacts.join(samples)
        numbers = np.hstack([drawn.demand.reshape(len(drawn), -1), drawn.surviving, drawn.capacity])
        _, first, kind = np.unique(numbers, axis=0, return_index=True, return_inverse=True)
        played = [self.play(plan, drawn[[row]]) for row in first.tolist()]
        return {key: np.array([each[key] for each in played])[kind.ravel()] for key in self.exact}


class Storms(NamedTuple):
    """How many storms each season has, and the day and the impact of each, season by season."""

    sizes: Ints
    days: Floats
    impacts: Impacts


@dataclass(frozen=True, eq=False)
class ManySeasons:
    """The `Approximation` of `SupplyEngine`. Its trucks are ready `ready_hours` after landfall."""

    exact: ClassVar[tuple[str, ...]] = ("demand",)
    problem: Prepositioning
    hazard: Hazard
    trucks: float
    truck_volume: float
    speed_mph: float
    ready_hours: float
    reopen_hours: float
    restock_days: float

    @property
    def block(self) -> int:
        """How many seasons are drawn at a time."""
        return block_size(self.hazard)

    def sample(self, rng: np.random.Generator, count: int) -> Storms:
        """The storms of `count` replications."""
        hazard = self.hazard
        if isinstance(hazard, StormSeasons):
            tracks, season, _ = hazard.source.sample(rng, count)
            harmful, days, impacts = hazard.landfalls(tracks)
            return Storms(np.bincount(season[harmful], minlength=count), days, impacts)
        if storms := storms_of(hazard):
            seasons = (storms(rng) for _ in range(count))
            return _joined([Storms(np.array([len(days)]), days, it) for days, it in seasons])
        return Storms(np.ones(count, np.int64), np.zeros(count), hazard.sample(rng, count))

    def measure(self, plan: Plan, samples: Sequence[Storms]) -> dict[str, Floats]:
        """Each season's sums over its storms."""
        goods, (sizes, days, impacts) = self.problem.commodities, _joined(samples)
        order = np.lexsort((days, np.repeat(np.arange(len(sizes)), sizes)))
        days, first = days[order], sizes.cumsum() - sizes
        planned = self.problem.arrays(plan)[1].T
        stock = np.repeat(planned[None], len(sizes), axis=0)  # by season, commodity and node
        loss = np.full(len(sizes), self.problem.upfront_loss(plan))
        demand, met = np.zeros(len(sizes)), np.zeros((len(DEADLINES_HOURS), len(sizes)))
        for rank in range(sizes.max()):
            seasons = np.flatnonzero(sizes > rank)
            rows = first[seasons] + rank
            due = days[rows[:, None] - 1 - np.arange(rank)] + self.restock_days
            refilled = seasons[
                ((due >= days[rows - 1, None]) & (due < days[rows, None])).any(axis=1)
            ]
            loss[refilled] += (planned - stock[refilled]).sum(axis=2) @ goods.price
            stock[refilled] = planned
            storms = impacts[order[rows]]
            stock[seasons], cost, in_time = self._respond(stock[seasons], storms)
            loss[seasons] += cost
            met[:, seasons] += in_time
            demand[seasons] += storms.demand.sum(axis=1) @ goods.penalty
        values = {"demand": demand, "loss": loss + stock.sum(axis=2) @ goods.holding}
        for hours, worth in zip(DEADLINES_HOURS, met, strict=True):
            values[f"delivered_{hours}h"] = worth
            values[f"met_{hours}h"] = worth / np.where(demand > 0, demand, np.nan)
        return values

    def _respond(self, stock: Floats, storms: Impacts) -> tuple[Floats, Floats, Floats]:
        """By storm: the stock that it leaves, its cost, and the penalty saved by each deadline."""
        goods, roads = self.problem.commodities, self.problem.roads
        cost = (stock * (1 - storms.surviving[:, None])).sum(axis=2) @ goods.holding
        stock, need = stock * storms.surviving[:, None], storms.demand.transpose(0, 2, 1)
        waves = (
            [] if self.reopen_hours <= self.ready_hours else [(self.ready_hours, storms.capacity)]
        )
        if self.reopen_hours < np.inf:
            whole = np.broadcast_to(roads.capacity, storms.capacity.shape)
            waves.append((max(self.reopen_hours, self.ready_hours), whole))
        met, carried = np.zeros((len(DEADLINES_HOURS), len(storms))), np.zeros((1, 1, 1))
        free_at = np.zeros(len(storms))  # about when the trucks have done the earlier wave
        deadlines, nodes = (
            np.array(DEADLINES_HOURS, float),
            sparse.identity(len(roads.nodes), format="csr"),
        )
        for start, capacity in waves:
            flow, short = self._ship(stock, need, (capacity[:, None] - carried).clip(0), storms)
            hauls = Hauls.of(roads, goods, flow, self.truck_volume, self.speed_mph)
            served = (need - short).sum(axis=2) @ goods.penalty
            on_the_spot = served - np.bincount(hauls.storm, hauls.worth, len(storms))
            free_at = np.maximum(free_at, start)
            met += np.outer(deadlines >= start, on_the_spot)
            met += hauls.in_time(self.trucks, free_at, deadlines)
            free_at += hauls.truck_hours(len(storms)) / self.trucks
            cost += flow @ roads.miles @ goods.transport_cost
            inflow = flow.reshape(stock[:, :, 0].size, len(roads.miles)) @ (
                nodes[roads.head] - nodes[roads.tail]
            )
            stock = (stock + inflow.reshape(stock.shape) - need + short).clip(0)
            need, carried = short, carried + goods.load[:, None] * flow
        return stock, cost + need.sum(axis=2) @ goods.penalty, met

    def _ship(
        self, stock: Floats, need: Floats, capacity: Floats, storms: Impacts
    ) -> tuple[Floats, Floats]:
        """The best flows and their shortages, where each storm has a stock of its own.

        `ship` takes one stock for all, so each commodity goes alone, as a stock of 1 at every node
        of which its real stock "survives".
        """
        goods, ones = self.problem.commodities, np.ones((stock.shape[2], 1))
        flow, short = np.zeros((*stock.shape[:2], capacity.shape[2])), need.copy()
        capacity = np.broadcast_to(capacity, flow.shape)
        for good in range(stock.shape[1]):
            rows = np.flatnonzero(need[:, good].any(axis=1) & stock[:, good].any(axis=1))
            if len(rows):
                alone = {it.name: getattr(goods, it.name)[good : good + 1] for it in fields(goods)}
                now = replace(
                    storms[rows],
                    demand=need[rows, good, :, None],
                    surviving=stock[rows, good],
                    capacity=capacity[rows, good],
                )
                best = ship(replace(goods, **alone), ones, now, shared=False, detail=True)
                flow[rows, good], short[rows, good] = best.flow[:, 0], best.short[:, 0]
        return flow, short


def _joined(samples: Sequence[Storms]) -> Storms:
    sizes, days, impacts = zip(*samples, strict=True)
    return Storms(np.concatenate(sizes), np.concatenate(days), Impacts.join(impacts))


def storms_of(hazard: Hazard) -> Callable[[np.random.Generator], tuple[Floats, Impacts]] | None:
    """The hazard's method `storms`, if it has one. A setting of that name is no method."""
    storms = getattr(hazard, "storms", None)
    return storms if callable(storms) else None
