"""The SimPy model of a town that is hit, rebuilds with a limited number of crews, and returns."""

import math
from collections.abc import Iterable, Sequence
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
import simpy
from pydantic import Field
from simpy.events import ProcessGenerator

from ...scenarios import Plan
from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.kernels.knapsack import best_choice
from ...scenarios.retrofit import Retrofit, WindRetrofit
from ...scenarios.retrofit.recourse import Aftermath
from ...scenarios.settings import Fleet, Positive, checked
from ...scenarios.tornado import Paths
from ..crews import how_many
from ..engine import Kind, Range, Timeline
from ..hazard import Hazard
from ..rate import rate_of
from .approximation import FluidRepairs
from .histories import draw_histories
from .repairs import REPAIR_SIGMA, draw_homes
from .town import STILL_AWAY, Town

_RESIDENTS_PER_CREW = 100  # an assumption, so that the default grows with the town


class RecoveryEngine:
    """The engine of retrofit: tornadoes arrive, crews repair homes, and people return.

    A replication opens with a tornado. Everyone at a hit location leaves, and returns when their
    home is repaired. Each crew repairs one home at a time, those with a paid recovery first. Repair
    times are lognormal, and agree with the problem's table when no home waits for a crew. In a town
    with fragility curves, only the people in damaged homes leave.

    Parameters
    ----------
    problem
        The town, with the population of each location.
    hazard
        The tornadoes. Further ones arrive at its rate `per_year`, if it has one.
    years
        How long further tornadoes keep arriving after the first.
    crews
        The number of repair crews; may be `inf`. The default is one for every 100 residents.
    people_per_home
        The size of a household.
    repair_sigma
        The standard deviation of the natural logarithm of a repair time.

    Notes
    -----
    The measures are means per tornado: `person_days` away from home; `days_to_90`, until 90% of
    those away are home; `loss`, the people away after the problem's `recovery_days`; and
    `exact_loss`, which is that of the same tornadoes without waits for crews.
    """

    measures: ClassVar[dict[str, str]] = {
        "person_days": "Person-days dislocated",
        "days_to_90": "Days until 90% are home",
        "loss": "Loss with waits for crews",
        "exact_loss": "Loss without waits",
    }
    kinds: ClassVar[dict[str, Kind]] = {
        "person_days": "amount",
        "days_to_90": "amount",
        "loss": "loss",
        "exact_loss": "loss",
    }

    @checked
    def __init__(
        self,
        problem: Retrofit,
        hazard: Hazard,
        *,
        years: Annotated[float, Field(ge=0, le=10_000)] = 30,
        crews: Fleet | None = None,
        people_per_home: Annotated[float, Field(ge=1, allow_inf_nan=False)] = 2.5,
        repair_sigma: Positive = REPAIR_SIGMA,
    ) -> None:
        self.problem, self.hazard, self.years = problem, hazard, years
        self.crews = crews or max(round(problem.population.sum() / _RESIDENTS_PER_CREW), 1)
        self.people_per_home, self.repair_sigma = people_per_home, repair_sigma
        self.per_year = rate.per_year if (rate := rate_of(hazard)) else 0.0

    @property
    def description(self) -> str:
        """What one replication is."""
        later = f", and more arrive at the hazard's rate for {self.years:g} years"
        crews = how_many(self.crews).capitalize()
        where = (
            "in a damaged home" if isinstance(self.problem, WindRetrofit) else "at a hit location"
        )
        return (
            f"A replication opens with a tornado{later if self.per_year * self.years else ''}. "
            f"Everyone {where} leaves. {crews} crews repair one home of "
            f"{self.people_per_home:g} people at a time, paid recoveries first. Measures are per "
            "tornado; crews and repair times are assumptions, not local data."
        )

    @property
    def approximation(self) -> FluidRepairs:
        """The same repairs as a fluid, which sharpens all four measures."""
        settings = self.years, self.crews, self.people_per_home, self.repair_sigma
        return FluidRepairs(self.problem, self.hazard, self.per_year, *settings)

    def limits(self, plan: Plan) -> dict[str, Range]:
        """A tornado dislocates between nobody and everybody, beside those whom the plan does."""
        upfront = self.problem.upfront_loss(plan)
        people = upfront, upfront + float(self.problem.population.sum())
        return {"loss": people, "exact_loss": people}

    def replicate(self, plan: Plan, rng: np.random.Generator) -> dict[str, float]:
        """One history of tornadoes. Days until 90% are home counts those that hit somebody."""
        _, days, paths = draw_histories(rng, 1, self.hazard, self.per_year, self.years)
        if isinstance(self.problem, WindRetrofit):
            return self._play(plan, days.tolist(), self._aftermath(plan, paths), rng)
        hits = paths.hits(self.problem.points)
        return self.play(plan, zip(days.tolist(), hits, strict=True), rng)

    def play(
        self, plan: Plan, strikes: Iterable[tuple[float, Bools]], rng: np.random.Generator
    ) -> dict[str, float]:
        """The measures for given tornadoes: the day of each, and the locations that it hits."""
        days, hits = zip(*strikes, strict=True)
        return self._play(plan, days, self._after_hits(plan, np.array(hits)), rng)

    def timeline(self, plan: Plan, scenario: Paths, rng: np.random.Generator) -> Timeline:
        """How the town returns after one tornado."""
        town = Town(simpy.Environment(), self.crews)
        town.damage(*self._homes(self._aftermath(plan, scenario), 0, rng))
        days, away = town.outlook()
        states = pd.DataFrame({"Away from home": away.round(6)}, index=days)
        return Timeline("Days after the tornado", "People", states)

    def _play(
        self, plan: Plan, days: Sequence[float], after: Aftermath, rng: np.random.Generator
    ) -> dict[str, float]:
        env, upfront = simpy.Environment(), self.problem.upfront_loss(plan)
        town = Town(env, self.crews)
        counted, waits = [], []

        def tornado(number: int, day: float) -> ProcessGenerator:
            yield env.timeout(day)
            if after.leaving[after.first[number] : after.first[number + 1]].any():
                town.damage(*self._homes(after, number, rng))
                env.process(homecoming())
            yield env.timeout(self.problem.recovery_days)
            counted.append(upfront + town.away)

        def homecoming() -> ProcessGenerator:
            start = env.now
            yield from town.down_to(STILL_AWAY * town.away)
            waits.append(env.now - start)

        for number, day in enumerate(days):
            env.process(tornado(number, day))
        env.run()
        return {
            "person_days": town.person_days / len(days),
            "days_to_90": float(np.mean(waits)) if waits else math.nan,
            "loss": float(np.mean(counted)),
            "exact_loss": upfront + float(after.late.sum()) / len(days),
        }

    def _aftermath(self, plan: Plan, paths: Paths) -> Aftermath:
        if isinstance(self.problem, WindRetrofit):
            return self.problem.aftermath(self.problem.slots(plan), paths)
        return self._after_hits(plan, paths.hits(self.problem.points))

    def _after_hits(self, plan: Plan, hits: Bools) -> Aftermath:
        """Everyone leaves a location that is hit."""
        recovery = self.problem.recovery(self.problem.slots(plan))
        chosen = np.array([best_choice(recovery.menu, hit) for hit in hits])[hits]
        first, struck = np.append(0, hits.sum(axis=1).cumsum()), np.nonzero(hits)[1]
        late = np.maximum(recovery.unaided[struck] - recovery.menu.gain[struck, chosen], 0)
        return Aftermath(first, struck, self.problem.population[struck], late, chosen > 0)

    def _homes(
        self, after: Aftermath, tornado: int, rng: np.random.Generator
    ) -> tuple[Ints, Floats, Floats]:
        """The place, residents and days of work of each damaged home, in the order of repair."""
        own = slice(after.first[tornado], after.first[tornado + 1])
        which, residents, days = draw_homes(
            rng,
            after.leaving[own],
            after.late[own],
            self.problem.recovery_days,
            self.people_per_home,
            self.repair_sigma,
        )
        order = np.argsort(rng.random(len(which)) + ~after.is_paid[own][which])  # the unpaid last
        return after.place[own][which[order]], residents[order], days[order]
