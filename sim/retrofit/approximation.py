"""The repair queue as a fluid, which approximates the engine for many tornadoes at once.

Each tornado is taken alone, and its homes form two classes: paid recoveries, and then the rest.
With c crews, and m days of work in the mean home, the first c homes start at once. A home that has
u days of work ahead of it in the queue waits for

    max(u / c - m, 0)

days. A class is in random order, so u is uniform over the stretch of the queue that it fills.

Where tornadoes overlap, the coarser fluid of `overlap` says how much that changes each measure.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtri

from ...scenarios import Plan
from ...scenarios.arrays import TINY, Bools, Floats, Ints
from ...scenarios.kernels.knapsack import Menu, best_choices
from ...scenarios.retrofit import Retrofit, WindRetrofit
from ...scenarios.tornado import Paths
from ..hazard import Hazard
from .histories import Histories, draw_histories
from .overlap import MISSED, fluid_totals
from .repairs import mean_days
from .town import STILL_AWAY

_TORNADOES_AT_ONCE = 2048  # enough to vectorize; each takes 9 bytes for each location


@dataclass(frozen=True, eq=False)
class FluidRepairs:
    """The `Approximation` of `RecoveryEngine`, whose settings it has."""

    exact: ClassVar[tuple[str, ...]] = ("exact_loss",)
    problem: Retrofit
    hazard: Hazard
    per_year: float
    years: float
    crews: float
    people_per_home: float
    repair_sigma: float

    @property
    def block(self) -> int:
        """How many histories are drawn at a time."""
        return math.ceil(_TORNADOES_AT_ONCE / (1 + self.per_year * math.ceil(self.years)))

    def sample(self, rng: np.random.Generator, count: int) -> Histories:
        """The tornadoes of `count` replications."""
        return draw_histories(rng, count, self.hazard, self.per_year, self.years)

    def measure(self, plan: Plan, samples: Sequence[Histories]) -> dict[str, Floats]:
        """Each history's means over its tornadoes."""
        problem, sizes = self.problem, np.concatenate([each.sizes for each in samples])
        history = np.repeat(np.arange(len(sizes)), sizes)
        paths = Paths.join([each.paths for each in samples])
        if isinstance(problem, WindRetrofit):
            sums, changes = self._by_wind(problem, plan, paths), np.zeros((3, len(sizes)))
        else:
            days = np.concatenate([each.days for each in samples])
            order = np.lexsort((days, history))
            sums, changes = self._by_tables(plan, paths[order], sizes, days[order])
        alone = self._alone(problem.upfront_loss(plan), *sums.T)
        totals = {key: np.bincount(history, values).astype(float) for key, values in alone.items()}
        for key, change in zip(["person_days", "days_to_90", "loss"], changes, strict=True):
            totals[key] = totals[key] + change
        harmful = np.bincount(history, sums[:, :, 0].any(axis=1))
        counts = {"days_to_90": np.where(harmful > 0, harmful, np.nan)}
        return {key: total / counts.get(key, sizes) for key, total in totals.items()}

    def _by_tables(
        self, plan: Plan, paths: Paths, sizes: Ints, days: Floats
    ) -> tuple[Floats, Floats]:
        """Sums by tornado and class of people, the late and repair days; and `_overlap`."""
        problem = self.problem
        recovery = problem.recovery(problem.slots(plan))
        late = np.maximum(recovery.unaided[:, None] - recovery.menu.gain, 0)
        residents = np.broadcast_to(problem.population[:, None], late.shape)
        repairs = residents * mean_days(residents, late, problem.recovery_days, self.repair_sigma)
        table = np.stack([residents, late, repairs], axis=2)
        slots, sums = _recover(recovery.menu, table, paths.hits(problem.points))
        return sums, self._overlap(sizes, days, slots, repairs)

    def _by_wind(self, problem: WindRetrofit, plan: Plan, paths: Paths) -> Floats:
        """The same sums. Most of these tornadoes are small, so their overlap is left out."""
        after = problem.aftermath(problem.slots(plan), paths)
        days = mean_days(after.leaving, after.late, problem.recovery_days, self.repair_sigma)
        columns = after.leaving, after.late, after.leaving * days
        classes = after.is_paid, ~after.is_paid
        return np.array([[after.total(it * own) for own in classes] for it in columns]).T

    def _overlap(self, sizes: Ints, days: Floats, slots: Ints, repair_days: Floats) -> Floats:
        """By measure and history, how much more it sums to than with tornadoes far apart."""
        fleet_days = repair_days / self.people_per_home / self.crews
        recovery_days = float(self.problem.recovery_days)
        place = np.arange(len(days)) - np.repeat(sizes.cumsum() - sizes, sizes)
        apart = place * 2 * (fleet_days.max(axis=1).sum() + recovery_days)
        town = slots, self.problem.population, fleet_days, recovery_days, STILL_AWAY
        return (fluid_totals(sizes, days, *town) - fluid_totals(sizes, apart, *town)).T

    def _alone(
        self, upfront: float, people: Floats, dislocated: Floats, repair_days: Floats
    ) -> dict[str, Floats]:
        """Each tornado's measures, from its sums by class (row), were it the only one."""
        sigma = self.repair_sigma
        work, everybody = repair_days / self.people_per_home, people.sum(axis=0)
        mean_home = repair_days.sum(axis=0) / np.maximum(everybody, TINY)
        crews = np.minimum(self.crews, np.maximum(everybody / self.people_per_home, 1))
        stretch = np.maximum(work / crews, TINY)
        last = stretch.cumsum(axis=0) - mean_home  # the wait of a class's last home, if positive
        waiting = last.clip(0, stretch) / stretch  # the share of the class that has to wait
        mean_wait = waiting * (last - waiting * stretch / 2)
        slow_repair = mean_home * np.exp(sigma * ndtri(1 - STILL_AWAY) - sigma**2 / 2)
        # This tends to the queue's time with few crews, and to that of a slow repair with many.
        most_home = np.hypot(slow_repair, (1 - STILL_AWAY) * last[-1].clip(0))
        exact = upfront + dislocated.sum(axis=0)
        return {
            "person_days": (repair_days + people * mean_wait).sum(axis=0),
            "days_to_90": most_home,
            "loss": exact + ((people - dislocated) * waiting).sum(axis=0),
            "exact_loss": exact,
        }


def _recover(menu: Menu, table: Floats, hits: Bools) -> tuple[Ints, Floats]:
    """Each tornado's best recoveries, and for each class the sum of `table[location, slot]`."""
    slots, (row, location) = best_choices(menu, hits), np.nonzero(hits)
    cell, values = 2 * row + (slots[hits] == 0), table[location, slots[hits]]
    sums = np.column_stack([np.bincount(cell, each, 2 * len(hits)) for each in values.T])
    return np.where(hits, slots, MISSED), sums.astype(float).reshape(len(hits), 2, table.shape[2])
