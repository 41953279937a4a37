"""The ways from stores to destinations, by road or by air, with their hours and costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..travel.places import priced

VEHICLES = ("large_truck", "medium_truck", "small_truck", "air")


class Fleet(NamedTuple):
    """Speeds in miles an hour, and the hours to prepare each leg."""

    road_mph: float
    air_mph: float
    road_preparation: float
    air_preparation: float


class Leg(NamedTuple):
    """The miles from each store (row) to each place. Planes fly straight."""

    by_road: Floats
    by_air: Floats


@dataclass(frozen=True, eq=False)
class Ways:
    """Large trucks or planes go to a center, and small trucks on to a shelter. Medium trucks or
    planes go straight to an urban center.

    `rates` are by product and vehicle, and `handling` by product and center, for a person's day.
    """

    fleet: Fleet
    store_to_centre: Leg
    centre_to_shelter: Floats
    store_to_town: Leg
    rates: Floats
    handling: Floats

    @cached_property
    def hours(self) -> tuple[Floats, Floats]:
        """By road, and with a first leg by air; each by store, hub and destination."""
        road, air, by_road, by_air = self.fleet
        onward = by_road + self.centre_to_shelter / road
        to_centre, to_town = self.store_to_centre, self.store_to_town
        driven = (by_road + leg.by_road / road for leg in (to_centre, to_town))
        flown = (by_air + leg.by_air / air for leg in (to_centre, to_town))
        return self._joined(onward, *driven), self._joined(onward, *flown)

    def costs(self, critical_time: float) -> Floats:
        """By product, store, hub and destination: the cheaper way that is in time."""
        late = [hours > critical_time for hours in self.hours]  # by road, and by air
        cheaper = np.empty((len(self.rates), *late[0].shape))
        for product, costs in enumerate(cheaper):
            by_road, by_air = self._mode_costs(product)
            by_road[late[0]], by_air[late[1]] = np.inf, np.inf
            np.minimum(by_road, by_air, out=costs)
        return cheaper

    def flown(self, critical_time: float) -> Bools:
        """In the same shape, whether that way is by air."""
        is_late = self.hours[0] > critical_time
        cheaper = enumerate(self.costs(critical_time))
        return np.array([is_late | (costs < self._mode_costs(at)[0]) for at, costs in cheaper])

    def costliest(self) -> Floats:
        """The costs of the costlier way, whatever the time."""
        costs = np.array([self._mode_costs(at) for at in range(len(self.rates))])
        return np.asarray(np.where(np.isinf(costs), 0, costs).max(axis=1))

    def _mode_costs(self, product: int) -> tuple[Floats, Floats]:
        large, medium, small, air = self.rates[product]
        onward = self.handling[product, :, None] + priced(small, self.centre_to_shelter)
        to_centre, to_town = self.store_to_centre, self.store_to_town
        return (
            self._joined(onward, priced(large, to_centre.by_road), priced(medium, to_town.by_road)),
            self._joined(onward, air * to_centre.by_air, air * to_town.by_air),
        )

    def _joined(self, second_leg: Floats, first_leg: Floats, direct: Floats) -> Floats:
        (stores, centres), shelters = first_leg.shape, second_leg.shape[1]
        values = np.full((stores, centres + 1, shelters + direct.shape[1]), np.inf)
        values[:, :centres, :shelters] = first_leg[:, :, None] + second_leg
        values[:, centres, shelters:] = direct
        return values
