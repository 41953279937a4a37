"""The staging problem of Dalal's chapter 3."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..coordinates import Degrees
from ..errors import counted
from ..files.planrows import read_opened
from ..files.plantable import PlanTable
from ..files.tables import Source
from ..plans import check_shape
from ..problem import Plan, Violation
from ..relief.needs import Needs
from ..relief.network import Design, Network
from ..relief.places import read_capacities, read_places, read_products
from ..relief.problem import ReliefProblem, names_of
from ..sets import read_shares
from ..settings import Amount, Limit, Positive, Share, checked
from ..travel.places import Places, priced
from ..travel.reading import read_travel
from .events import DAYS_BY_CATEGORY, ZONES_MI, Box, in_need, share_leaving
from .fleet import VEHICLES, Fleet, Leg, Ways
from .plan_table import tabulate


@dataclass(frozen=True, eq=False, kw_only=True)
class Staging(ReliefProblem):
    """Open central stores, from which supplies get to any of the events within the critical time.

    Build it with `from_tables`. The loss is the fixed costs, plus those of the best response.

    Attributes
    ----------
    sources : Places
        Where people live.
    population : array, shape (sources,)
        People.
    destinations : Places
        The shelters, and then the urban centers. All of them exist.
    suppliers : Places
        The central stores.
    network : Network
        All costs and limits, as arrays.
    trip_miles : array, shape (sources, destinations)
        The length of the trip in miles, or infinity where there is no way.
    penalty : float
        Dollars for each person who goes unserved.
    planned : Needs
        The events at the demanding end of the box. Every plan has to serve them all.
    critical_time : float
        The hours within which supplies have to arrive.
    centres : Places
        The distribution centers. They are the network's hubs, and its last hub stands for the
        direct way to the urban centers.
    events : Places
        The landfalls.
    category : array, shape (events,)
        Each event's hurricane category, from 1 to 5.
    reliant : array, shape (sources,)
        Of those who stay behind, the share who need relief.
    frame : Network
        The network without its supply costs, which depend on the critical time.
    """

    kind: ClassVar[str] = "staging"
    limit_key: ClassVar[str] = "critical_time"
    other_remedies: ClassVar[str] = (
        "Raise 'hours_to_shelter' or 'hours_to_urban_centre' for sources out of reach, or else add "
        "capacity to shelters, centers or stores."
    )
    centres: Places
    events: Places
    category: Ints
    reliant: Floats
    distance_weight: float
    box: Box
    frame: Network
    ways: Ways
    critical_time: float

    @classmethod
    @checked
    def from_tables(
        cls,
        sources: Source,
        urban_centres: Source,
        shelters: Source,
        centres: Source,
        stores: Source,
        products: Source,
        events: Source,
        *,
        cost_per_person_mile: Amount,
        critical_time: Limit = 24,
        box: Share | tuple[Share, Share, Share] = 0.2,
        distance_weight: Share = 0.4,
        road_mph: Positive = 50,
        air_mph: Positive = 400,
        road_preparation: Amount = 2,
        air_preparation: Amount = 4,
        hours_to_shelter: Limit = 12,
        hours_to_urban_centre: Limit = 2,
        penalty: Positive | None = None,
        centre: Degrees | None = None,
        front: tuple[Positive, ...] = (),
        distances: Source | None = None,
        streets: Path | None = None,
        area: dict[str, Any] | None = None,
    ) -> "Staging":
        """Read files or DataFrames. The settings are the keys of a study's [problem]."""
        source_table, homes = read_places(sources, "source", ["population", "reliant"])
        names, per_person, rates = read_products(products, VEHICLES)
        town_table, towns = read_places(urban_centres, "urban_centre", (), homes)
        shelter_table, halls = read_places(
            shelters, "shelter", ["capacity"], homes, optional=["cost_per_person"]
        )
        centre_table, hubs = read_places(centres, "centre", (), homes, optional=["handling_cost"])
        store_table, depots = read_places(stores, "store", ["fixed_cost"], homes)
        event_table, landfalls = read_places(events, "event", ["category"], homes)
        category = event_table.numbers("category", low=1, high=5, remedy="Give 1 to 5.")
        for row in np.flatnonzero(category % 1):
            raise event_table.error(
                row, "category", f"{category[row]:g} is no category. Give 1 to 5."
            )

        for row in np.flatnonzero(landfalls.miles_to(homes).min(axis=1) > ZONES_MI[-1]):
            event_table.warn(
                f"{landfalls.names[row]!r} is over {ZONES_MI[-1]} miles from every source, and "
                "harms none."
            )

        destinations = halls.followed_by(towns)
        is_shelter = np.arange(len(destinations.names)) < len(halls.names)
        known = [(source_table, homes), (town_table, towns), (shelter_table, halls)]
        known += [(centre_table, hubs), (store_table, depots)]
        travel = read_travel(known, distances, streets, area)
        miles = travel.miles(homes, destinations)
        allowed = [
            is_shelter & (miles <= road_mph * hours_to_shelter),
            ~is_shelter & (miles <= road_mph * hours_to_urban_centre),
        ]

        def by_destination(values: Floats, of_towns: float) -> Floats:
            return np.append(values, np.full(len(towns.names), of_towns))[:, None]

        limits = np.column_stack(
            [read_capacities(centre_table, names), np.full(len(names), np.inf)]
        )
        frame = Network(
            travel_cost=np.vstack(
                [np.where(each, priced(cost_per_person_mile, miles), np.inf) for each in allowed]
            ),
            room=by_destination(shelter_table.numbers("capacity", low=0), np.inf),
            size_cost=np.zeros((len(is_shelter), 1)),
            intake_cost=by_destination(
                shelter_table.numbers("cost_per_person", low=0, default=0), 0
            ),
            supply_cost=np.empty(0),
            stock=read_capacities(store_table, names) / per_person[:, None],
            supplier_cost=store_table.numbers("fixed_cost", low=0),
            throughput=limits / per_person[:, None],
        )
        return cls(
            sources=homes,
            destinations=destinations,
            suppliers=depots,
            population=source_table.numbers("population", low=0),
            travel=travel,
            cost_per_person_mile=cost_per_person_mile,
            stated_penalty=penalty,
            centre=centre,
            front=front,
            centres=hubs,
            events=landfalls,
            category=category.astype(np.int64),
            reliant=read_shares(source_table, "reliant"),
            distance_weight=distance_weight,
            box=Box(*np.broadcast_to(box, 3).tolist()),
            frame=frame,
            ways=Ways(
                Fleet(road_mph, air_mph, road_preparation, air_preparation),
                Leg(travel.miles(depots, hubs), depots.miles_to(hubs)),
                travel.miles(hubs, halls),
                Leg(travel.miles(depots, towns), depots.miles_to(towns)),
                per_person[:, None] * rates,
                per_person[:, None] * centre_table.numbers("handling_cost", low=0, default=0),
            ),
            critical_time=critical_time,
        )

    @cached_property
    def network(self) -> Network:
        """The costs and limits as arrays."""
        return replace(self.frame, supply_cost=self.ways.costs(self.critical_time))

    @cached_property
    def planned(self) -> Needs:
        """The events, at the demanding end of the box."""
        leaving = share_leaving(
            self.events.miles_to(self.sources), self.category, self.distance_weight
        )
        shares, days = in_need(leaving, self.reliant, self.category, self.box)
        return Needs.of(shares * np.tile(self.population, 2), self.events.names, days)

    @property
    def description(self) -> str:
        """The instance and its assumptions."""
        events = counted(len(self.category), "event")
        margins = " and ".join(dict.fromkeys(f"{each:.0%}" for each in self.box))
        return (
            f"A plan chooses from {counted(len(self.suppliers.names), 'central store')}. They must "
            f"supply the shelters and urban centers of {counted(len(self.population), 'source')} "
            f"within {self.critical_time:g} hours, in each of {events}, with margins of {margins} "
            f"on the need. {self._penalty_sentence()}"
        )

    def needs(
        self, share: Floats, category: Ints, names: Sequence[str], tracks: list[Floats]
    ) -> Needs:
        """The scenarios in which this `share` of each source leaves, and others need relief."""
        shares, days = in_need(share, self.reliant, category, Box(0, 0, 0))
        return Needs.of(shares * np.tile(self.population, 2), names, days, tracks)

    def plan(self, design: Design) -> Plan:
        """A design of whole stores, by name."""
        return {"stores": names_of(design.whole().suppliers, self.suppliers)}

    def plan_table(self, plan: Plan) -> PlanTable:
        """A plan with a row for each open store, the largest first."""
        columns = {
            "store": self.suppliers.names,
            "capacity_person_days": self.frame.stock.min(axis=0),
            "cost": self.frame.supplier_cost,
        }
        return tabulate(columns | self._place_columns(self.suppliers), self.design(plan).suppliers)

    def read_plan_table(self, source: Source) -> Plan:
        """The plan in such a table, from a file or a DataFrame. It may be infeasible."""
        return {"stores": read_opened(source, self.kind, "store", self.suppliers.names)}

    def with_limit(self, limit: float) -> Self:
        """The same with another critical time."""
        return replace(self, critical_time=limit)

    def limits(self) -> Floats:
        """The critical times at which a way opens."""
        quickest = np.minimum(*self.ways.hours)
        return np.unique(quickest[np.isfinite(quickest)])

    def must_reach(self) -> Bools:
        """For each destination, the stores that reach it in time (equations 3.11 and 3.12)."""
        return np.asarray(np.isfinite(self.network.supply_cost[0]).any(axis=1).T)

    def delivery_hours(self, delivery: Ints, mph: float) -> float:
        """How long one of the deliveries of a `Response` is under way, at the fleet's speeds."""
        by_road, by_air = (float(hours[*delivery[1:]]) for hours in self.ways.hours)
        return by_air if self._flown[*delivery] else by_road

    @cached_property
    def _flown(self) -> Bools:
        return self.ways.flown(self.critical_time)

    def _costliest_person(self) -> float:
        network = replace(self.frame, supply_cost=self.ways.costliest())
        return network.costliest_person(float(DAYS_BY_CATEGORY.max()) * (1 + self.box.days))

    def _read(self, plan: Plan, violations: list[Violation]) -> Design:
        check_shape(plan, {"stores": self.suppliers.names[:1]})
        stores = self._read_suppliers(plan["stores"], "store", violations)
        return Design(np.ones(self.frame.room.shape), stores)
