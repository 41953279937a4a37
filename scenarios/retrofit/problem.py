"""The retrofit problem: its data, the rules for its plans, and their loss."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import TINY, Floats, Ints, ReadOnlyArrays
from ..coordinates import Plane, read_points
from ..errors import InputError, json_value, warn
from ..files.plantable import DEGREES, PlanTable, place_columns
from ..files.tables import Source, Table, read_table
from ..kernels.knapsack import make_menu
from ..plans import look_up, positions, refuse_infeasible, whole_numbers
from ..problem import Plan, Violation
from ..settings import Amount, Positive, checked
from ..tornado import Paths
from .options import read_options, retrofit_name
from .plan_table import read_rows, tabulate
from .recourse import Recovery

_BUDGET_ROUNDING = 1e-12  # covers rounding in a sum of costs, and is under a cent in a billion
_LEAST_WEIGHT = 1e-9  # people, so that a town without any still has a center


@dataclass(frozen=True, eq=False, repr=False)
class Retrofit(ReadOnlyArrays):
    """One budget pays for retrofits now and for recovery after a tornado.

    Build it with `from_tables`. Each location numbers its own retrofits and recoveries by slot.
    Retrofit slot 0 is "none", recovery slot 0 is the best free one, and an unused slot costs
    infinity. Money is in the unit of the options table.

    Attributes
    ----------
    locations : tuple, shape (locations,)
        Their names.
    points : array, shape (locations, 2)
        x and y in miles.
    plane : Plane
        Converts those miles to longitude and latitude, if the table gives any.
    population : array, shape (locations,)
        People.
    retrofits : tuple, shape (locations,)
        For each location, the names of its retrofits by slot.
    retrofit_cost : array, shape (locations, retrofits)
        Money, paid before any tornado.
    retrofit_dislocated : array, shape (locations, retrofits)
        People whom the work itself dislocates.
    recovery_cost : array, shape (locations, retrofits, recoveries)
        Money, paid if the location is hit.
    dislocated : array, shape (locations, retrofits, recoveries)
        People who are still away `recovery_days` after a hit.
    budget : float
        Money for retrofits and recovery together.
    recovery_days : float
        The day after a tornado on which `dislocated` is counted.
    origin : str
        What the report must say about where the data came from.
    """

    kind: ClassVar[str] = "retrofit"
    unit: ClassVar[str] = "people dislocated"
    money: ClassVar[str] = "costs"
    left_out: ClassVar[tuple[str, ...]] = ("deaths, injuries and the cost of the damage",)

    locations: tuple[str, ...]
    points: Floats
    plane: Plane
    population: Floats
    retrofits: tuple[tuple[str, ...], ...]
    retrofit_cost: Floats
    retrofit_dislocated: Floats
    recovery_cost: Floats
    dislocated: Floats
    budget: float
    recovery_days: float
    origin: str = ""

    def __repr__(self) -> str:
        return f"<Retrofit: {len(self.locations):,} locations, budget {self.budget:,.15g}>"

    @classmethod
    @checked
    def from_tables(
        cls, locations: Source, options: Source, *, budget: Amount, recovery_days: Positive = 60
    ) -> "Retrofit":
        """Read the two tables, from files or DataFrames.

        `recovery_days` is the day after a tornado on which the table counts `dislocated`.
        """
        coordinates = ["x_mi", "y_mi", "lon", "lat"]
        table = read_table(
            locations, ["location"], optional=coordinates, name="the locations table"
        )
        names = tuple(table.text("location", unique=True))
        points, plane = read_points(table)
        choices = read_options(options, names)
        return cls(
            locations=names,
            points=points,
            plane=plane,
            population=_population(table, choices.dislocated.max(axis=(1, 2))),
            **vars(choices),
            budget=budget,
            recovery_days=recovery_days,
        )

    @property
    def description(self) -> str:
        """The instance in words."""
        return (
            f"{self.origin} {len(self.locations):,} locations with {self.population.sum():,.0f} "
            f"people share a budget of {self.budget:,.15g} for retrofits and recovery. The loss is "
            f"the people still dislocated {self.recovery_days:g} days after a tornado, when the "
            "money left is spent on the best recovery."
        ).strip()

    @property
    def spending_limit(self) -> float:
        """The budget, plus a trillionth so that rounding in a sum of costs does not break it."""
        return self.budget * (1 + _BUDGET_ROUNDING)

    def plan(self, retrofit: ArrayLike) -> Plan:
        """The plan that gives each location the retrofit in that slot."""
        chosen = zip(self.locations, self.retrofits, whole_numbers(retrofit).tolist(), strict=True)
        return {"retrofit": {location: names[slot] for location, names, slot in chosen if slot}}

    def slots(self, plan: Plan) -> Ints:
        """The retrofit slot of each location in a feasible plan."""
        slots, violations = self._read(plan)
        refuse_infeasible(violations)
        return slots

    def spending(self, slots: Ints) -> float:
        """The cost of the retrofits in `slots`."""
        return math.fsum(self.retrofit_cost[np.arange(len(slots)), slots])

    def violations(self, plan: Plan) -> list[Violation]:
        """Unknown locations, unknown retrofits, and spending beyond the budget."""
        return self._read(plan)[1]

    def loss(self, plan: Plan, scenarios: Paths) -> Floats:
        """People dislocated by each path, and by the retrofits themselves."""
        return self.recovery(self.slots(plan)).losses(self.points, scenarios)

    def upfront_loss(self, plan: Plan) -> float:
        """The people whom the retrofits themselves dislocate, once."""
        return float(self.retrofit_dislocated[np.arange(len(self.points)), self.slots(plan)].sum())

    def loss_without_plan(self, scenarios: Paths) -> Floats:
        """The loss without any retrofit, when the whole budget is left for recovery."""
        return self.loss({"retrofit": {}}, scenarios)

    @property
    def on_globe(self) -> bool:
        """Whether the locations' longitude and latitude are known."""
        return self.plane.on_globe

    def plan_table(self, plan: Plan) -> PlanTable:
        """A feasible plan with a row for each retrofit, the costliest first."""
        slots = self.slots(plan)
        columns = {
            "location": self.locations,
            "retrofit": [names[slot] for names, slot in zip(self.retrofits, slots, strict=True)],
            "population": self.population,
            "cost": self.retrofit_cost[np.arange(len(slots)), slots],
        }
        if self.on_globe:
            columns |= place_columns(self.plane.to_degrees(self.points), DEGREES)
        else:
            columns |= place_columns(self.points, ("x_mi", "y_mi"))
        return tabulate(columns, slots, self.budget)

    def read_plan_table(self, source: Source) -> Plan:
        """The plan in such a table, from a file or a DataFrame. It may be infeasible."""
        return read_rows(source, self.kind, self.locations, self.retrofits)

    def traits(self, scenarios: Paths) -> pd.DataFrame:
        """Each path's size, and how near it comes to the town's center of population."""
        centre = np.average(self.points, axis=0, weights=self.population + _LEAST_WEIGHT)
        start, run = scenarios.ends[:, :2], scenarios.ends[:, 2:] - scenarios.ends[:, :2]
        along = ((centre - start) * run).sum(axis=1) / np.maximum(scenarios.length**2, TINY)
        miss = start + along.clip(0, 1)[:, None] * run - centre
        return pd.DataFrame(
            {
                "the path's width in miles": 2 * scenarios.half_width,
                "the path's length in miles": scenarios.length,
                "the distance in miles from the town's center": np.hypot(*miss.T),
            }
        )

    def recovery(self, slots: Ints, money: float | None = None) -> Recovery:
        """The decision that is left for after the tornado, given the retrofits in `slots`.

        `money` is what recovery may cost. By default it is what the retrofits leave of the budget.
        """
        chosen = np.arange(len(slots)), slots
        dislocated = self.dislocated[chosen]
        left = self.spending_limit - self.spending(slots) if money is None else money
        menu = make_menu(self.recovery_cost[chosen], dislocated[:, :1] - dislocated, left)
        return Recovery(
            float(self.retrofit_dislocated[chosen].sum()), dislocated[:, 0].copy(), menu
        )

    def _shape(self) -> str:
        example = {"retrofit": {self.locations[0]: self.retrofits[0][-1]}}
        return f"A retrofit plan looks like {json_value(example)}"

    def _read(self, plan: Plan) -> tuple[Ints, list[Violation]]:
        if not isinstance(plan, Mapping) or not isinstance(plan.get("retrofit"), Mapping):
            raise InputError(f"the plan has no 'retrofit' object. {self._shape()}")
        for key in sorted(plan.keys() - {"retrofit"}, key=str):
            warn(f"the plan's key {key!r} is ignored. {self._shape()}")
        slots = np.zeros(len(self.locations), dtype=np.int64)
        violations: list[Violation] = []
        locations = positions(self.locations)
        for location, name in plan["retrofit"].items():
            if not isinstance(name, str):
                fault = f"the retrofit of {location!r} is {name!r}, not a name."
                raise InputError(f"{fault} {self._shape()}")
            at = look_up(location, locations, "location", "unknown-location", violations)
            if at is not None:
                what, known = f"retrofit at {location!r} named", positions(self.retrofits[at])
                slot = look_up(retrofit_name(name), known, what, "unknown-option", violations)
                slots[at] = slot or 0
        if (spent := self.spending(slots)) > self.spending_limit:
            message = (
                f"The retrofits cost {spent:,.15g}, which is {spent - self.budget:,.9g} over the "
                f"budget of {self.budget:,.15g}. Drop some, or raise problem.budget."
            )
            violations.append(Violation("budget", message))
        return slots, violations


def _population(table: Table, most_dislocated: Floats) -> Floats:
    stated = table.numbers("population", low=0, default=np.nan)
    if len(short := np.flatnonzero(stated < most_dislocated)):
        row = int(short[0])
        message = (
            f"{stated[row]:g} is fewer than the {most_dislocated[row]:g} people that an option "
            "dislocates there. The simulation uses the larger number; correct one of them."
        )
        warn(str(table.error(row, "population", message)))
    return np.fmax(stated, most_dislocated)
