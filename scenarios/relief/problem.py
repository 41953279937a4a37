"""What the three relief problems have in common."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..coordinates import Plane
from ..errors import InputError, listing, toml_setting, warn
from ..files.plantable import DEGREES, PlanTable, place_columns
from ..plans import marks_of, refuse_infeasible
from ..problem import Plan, Violation
from ..travel.matrix import Matrix
from ..travel.places import Places, StraightLines, Travel
from .needs import Needs
from .network import Design, Network, Response
from .plan_table import CENTER, SHELTER, tabulate
from .recourse import Recourse

_MOST_KEPT = 200_000  # remembered outcomes; it bounds the memory of a long run
_LEAST_PENALTY = 10_000  # dollars; a judgment, to make an unserved person far costlier than a trip


@dataclass(frozen=True, eq=False, kw_only=True)
class ReliefProblem(ABC):
    """A plan opens facilities. Its loss is their cost, plus that of the best response.

    `stated_penalty` is the user's cost of a person who goes unserved, if there is one. `centre` is
    the longitude and latitude of the point (0, 0), for places in miles that meet hurricanes.
    `front` lists the values at which a run solves again, for its trade-off curve. `beyond` says
    whom the study leaves out.
    """

    kind: ClassVar[str]
    unit: ClassVar[str] = "dollars"
    money: ClassVar[str] = "loss"
    limit_key: ClassVar[str] = "critical_distance"
    other_remedies: ClassVar[str] = "Add room in shelters, or stock in centers."
    sources: Places
    destinations: Places
    suppliers: Places
    population: Floats
    cost_per_person_mile: float
    stated_penalty: float | None = None
    centre: tuple[float, float] | None = None
    front: tuple[float, ...] = ()
    origin: str = ""
    travel: Travel = field(default_factory=StraightLines)
    beyond: str = "people beyond the sources"

    @property
    def left_out(self) -> tuple[str, ...]:
        """What the model does not see."""
        is_straight = isinstance(self.travel, StraightLines)
        return (self.beyond, *["real roads, since trips are straight"] * is_straight)

    @property
    @abstractmethod
    def network(self) -> Network:
        """The costs and limits as arrays."""

    @property
    @abstractmethod
    def planned(self) -> Needs | None:
        """The scenarios that every feasible plan has to serve in full."""

    @property
    @abstractmethod
    def description(self) -> str:
        """The instance and its assumptions."""

    @abstractmethod
    def plan(self, design: Design) -> Plan:
        """A design of whole facilities, by name."""

    @abstractmethod
    def _read(self, plan: Plan, violations: list[Violation]) -> Design:
        """The design of a plan. Unknown names go to `violations`."""

    @abstractmethod
    def with_limit(self, limit: float) -> Self:
        """The same with another critical distance or time."""

    def limits(self) -> Floats:
        """The critical distances or times at which a way opens."""
        return np.unique(self.trip_miles[np.isfinite(self.trip_miles)])

    def must_reach(self) -> Bools:
        """Rows of marks on suppliers, of each of which a plan has to open one."""
        return np.zeros((0, len(self.suppliers.names)), bool)

    def needs(
        self, share: Floats, category: Ints, names: Sequence[str], tracks: list[Floats]
    ) -> Needs:
        """The scenarios in which this `share` of each source (column) leaves home."""
        return Needs.of(share * self.population, names, tracks=tracks)

    def delivery_hours(self, delivery: Ints, mph: float) -> float:
        """How long one of the deliveries of a `Response` is under way."""
        return float(self._delivery_miles[delivery[1], delivery[3]] / mph)

    @cached_property
    def _delivery_miles(self) -> Floats:
        return self.travel.miles(self.suppliers, self.destinations)

    @cached_property
    def trip_miles(self) -> Floats:
        """By source and destination."""
        return self.travel.miles(self.sources, self.destinations)

    @cached_property
    def onward_miles(self) -> Floats:
        """Between the destinations, for those who are turned away. A matrix may leave these out."""
        ends = self.destinations
        if not isinstance(self.travel, Matrix):
            return self.travel.miles(ends, ends)
        known = self.travel.known_miles(ends, ends)
        return np.where(np.isinf(known), ends.miles_to(ends), known)

    @cached_property
    def penalty(self) -> float:
        """The stated one, or a power of ten from 10,000 on that is twice any person's cost."""
        costliest = self._costliest_person()
        if self.stated_penalty is not None:
            if self.stated_penalty < costliest:
                warn(
                    f"'penalty' is {self.stated_penalty:g}, and serving a person can cost up to "
                    f"{costliest:,.0f}. Scoring then leaves out people whom the plans could serve."
                )
            return self.stated_penalty
        return float(10 ** math.ceil(math.log10(max(2 * costliest, _LEAST_PENALTY))))

    @property
    def has_low_penalty(self) -> bool:
        """Whether scoring may leave out somebody whom a plan could serve, as that is cheaper."""
        return self.stated_penalty is not None and self.stated_penalty < self._costliest_person()

    def degrees(self, places: Places) -> Floats:
        """Rows (lon, lat). Raises `InputError` if the places are not on the globe."""
        if places.in_degrees:
            return places.points
        if self.centre is None:
            raise InputError(
                "hurricanes need to know where the places are. Give the tables lon and lat, or "
                "give 'problem.centre' the longitude and latitude at which x and y are 0, as in "
                f"{toml_setting('problem', 'centre', value=[-95.4, 29.8])}."
            )
        return Plane(centre=self.centre).to_degrees(places.points)

    @property
    def on_globe(self) -> bool:
        """Whether the places' longitude and latitude are known."""
        return self.sources.in_degrees or self.centre is not None

    def design(self, plan: Plan) -> Design:
        """The design of a plan whose names are all known."""
        violations: list[Violation] = []
        design = self._read(plan, violations)
        refuse_infeasible(violations)
        return design

    def violations(self, plan: Plan) -> list[Violation]:
        """Unknown names; or else what the plan leaves unserved of the planned scenarios."""
        violations: list[Violation] = []
        design = self._read(plan, violations)
        return violations or list(self._remember(self._shortfalls, design))

    def respond(self, plan: Plan, scenarios: Needs, row: int = 0) -> Response:
        """The best trips and deliveries in one scenario."""
        recourse = Recourse(self.network, scenarios.people[row], scenarios.days[row], self.penalty)
        return recourse.respond(self.design(plan))

    def loss(self, plan: Plan, scenarios: Needs) -> Floats:
        """The fixed costs and the cost of the best response, with the penalty for the unserved."""
        return self.network.fixed_cost(self.design(plan)) + self._outcomes(plan, scenarios)[:, 0]

    def upfront_loss(self, plan: Plan) -> float:
        """The fixed costs, which are paid before any storm."""
        return self.network.fixed_cost(self.design(plan))

    @property
    def without_plan(self) -> str:
        """What doing nothing means."""
        return f"everybody goes unserved, at the penalty of {self.penalty:,.10g} each"

    def loss_without_plan(self, scenarios: Needs) -> Floats:
        """The loss if nothing is opened, so that everybody goes unserved."""
        return np.asarray(self.penalty * scenarios.people.sum(axis=1))

    def planning_loss(self, plan: Plan, scenarios: Needs) -> Floats:
        """The loss as the optimizers count it: with everybody served, whatever the penalty."""
        design, costs = self.design(plan), []
        for people, days in zip(scenarios.people, scenarios.days, strict=True):
            recourse = Recourse.insisting(self.network, people, days)
            response = recourse.respond(design)
            costs.append(response.cost if recourse.serves_all(response) else math.inf)
        return np.asarray(self.network.fixed_cost(design) + np.array(costs))

    def unserved(self, plan: Plan, scenarios: Needs) -> Floats:
        """The people whom the best response to each scenario leaves without shelter or supplies."""
        return self._outcomes(plan, scenarios)[:, 1]

    def _costliest_person(self) -> float:
        return self.with_limit(math.inf).network.costliest_person(1)

    def _outcomes(self, plan: Plan, scenarios: Needs) -> Floats:
        design, rows = self.design(plan), zip(scenarios.people, scenarios.days, strict=True)
        return np.array([self._remember(self._outcome, design, *row) for row in rows])

    def _outcome(self, design: Design, people: Floats, days: float) -> tuple[float, float]:
        recourse = Recourse(self.network, people, days, self.penalty)
        response = recourse.respond(design)
        return response.cost, 0.0 if recourse.serves_all(response) else response.unserved.sum()

    def _shortfalls(self, design: Design) -> list[Violation]:
        found = [
            Violation("coverage", f"No open store reaches {self.destinations.names[at]!r} in time.")
            for at in np.flatnonzero(self.must_reach() @ design.suppliers == 0)
        ]
        if not (planned := self.planned):
            return found
        for name, people, days in zip(planned.name, planned.people, planned.days, strict=True):
            count = Recourse.insisting(self.network.free_of_charge, people, days)
            if not count.serves_all(response := count.respond(design, math.inf)):
                groups = np.flatnonzero(response.unserved) % len(self.sources.names)
                sources = listing((self.sources.names[at] for at in np.unique(groups)), 5)
                message = (
                    f"{round(response.unserved.sum(), 4):,.10g} people go unserved in "
                    f"{name!r}, for instance from {sources}."
                )
                found.append(Violation("unserved", message))
        return found

    def _remember(self, work: Any, design: Design, *more: Any) -> Any:
        """Checks, scores and findings ask for the same responses, which are costly."""
        key = hashlib.blake2b(work.__name__.encode())
        for each in (*design, *more):
            key.update(np.asarray(each, dtype=float).tobytes())
        if len(self._kept) > _MOST_KEPT:
            self._kept.clear()
        if key.digest() not in self._kept:
            self._kept[key.digest()] = work(design, *more)
        return self._kept[key.digest()]

    @cached_property
    def _kept(self) -> dict[bytes, Any]:
        return {}

    def _read_suppliers(
        self, names: Sequence[Any], what: str, violations: list[Violation]
    ) -> Floats:
        return marks_of(names, self.suppliers.names, what, violations).astype(float)

    def _place_columns(self, places: Places) -> dict[str, Any]:
        if self.on_globe:
            return place_columns(self.degrees(places), DEGREES)
        return place_columns(places.points, ("x_mi", "y_mi"))

    def _penalty_sentence(self) -> str:
        sentence = f"A person whom a plan cannot serve costs {self.penalty:,.10g}."
        return " ".join(filter(None, [sentence, self.travel.description, self.origin]))


@dataclass(frozen=True, eq=False, kw_only=True)
class DistanceLimited(ReliefProblem):
    """Trips are at most `critical_distance` miles. `unlimited` is the network without that rule."""

    unlimited: Network
    critical_distance: float

    @cached_property
    def network(self) -> Network:
        """The costs and limits as arrays."""
        return self.unlimited.without_trips(self.trip_miles > self.critical_distance)

    def with_limit(self, limit: float) -> Self:
        """The same with another critical distance."""
        return replace(self, critical_distance=limit)

    def _table(self, design: Design, levels: Sequence[Sequence[str]] = ()) -> PlanTable:
        """The open shelters, at these `levels` if they have any, and the open centers."""
        network, sizes = self.network, design.sizes.argmax(axis=1)
        shelters: dict[str, Any] = {"place": self.destinations.names, "facility": SHELTER}
        centres: dict[str, Any] = {"place": self.suppliers.names, "facility": CENTER}
        if levels:
            shelters["level"] = [names[size] for names, size in zip(levels, sizes, strict=True)]
            centres["level"] = ""
        chosen = np.arange(len(sizes)), sizes
        shelters |= {"capacity_people": network.room[chosen], "cost": network.size_cost[chosen]}
        centres |= {"capacity_people": network.stock.min(axis=0), "cost": network.supplier_cost}
        shelters |= self._place_columns(self.destinations)
        return tabulate(shelters, centres | self._place_columns(self.suppliers), design)


def names_of(marks: Floats, places: Places) -> list[str]:
    """The names of the marked places."""
    return [places.names[at] for at in np.flatnonzero(marks)]
