"""The climatology for one town: a map's values at its place, or else an average, and why."""

from typing import Any, NamedTuple

import numpy as np

from ...scenarios import InputError
from ...scenarios.coordinates import Latitude, Longitude, in_degrees
from ...scenarios.errors import command_line, toml_setting, warn
from ...scenarios.settings import Amount, check_settings
from ..rate import INTERVAL_ENDS, Rate, rate_from_count
from .climatology import Climatology
from .rate_map import KERNEL_SQ_MI


class Place(NamedTuple):
    """A circle on the globe."""

    lon: float
    lat: float
    radius_mi: float


class Located(NamedTuple):
    """A `whole` climatology, and the `local` one that a town at `place` takes from it.

    `origin` says so in a sentence. A town outside the map has shapes, but no `has_rate`.
    """

    whole: Climatology
    local: Climatology
    place: Place | None
    origin: str
    has_rate: bool = True

    def rate(self, per_year: float, min_rating: int) -> Rate | None:
        """The town's rate, with an interval if the climatology has what that takes."""
        whole, local = self.whole, self.local
        if not self.has_rate:
            return None
        if whole.map is not None and self.place is None:
            rates = whole.by_rating(whole.map.rates)[:, min_rating:].sum(axis=1)
            low, high = per_year * np.quantile(rates, INTERVAL_ENDS) / rates.mean()
            basis = "how much it differs between places, since the town's place is not known"
            return Rate(per_year, "tornado", float(low), float(high), basis)
        if not local.years or not local.error:
            return Rate(per_year, "tornado")
        # `error` is that of EF2 or more. Rarer ratings add the error of their share among those.
        watched = local.years * (KERNEL_SQ_MI / local.area_sq_mi if self.place else 1)
        own, strong = (
            watched * sum(it.per_year for it in local.ratings[k:]) for k in (min_rating, 2)
        )
        variance = local.error**2 + (1 / own - 1 / strong if min_rating > 2 else 0)
        basis = f"its swings over {local.years} years of record"
        return rate_from_count(per_year, "tornado", 1 / min(variance, 1), basis)


def locate(climate: Climatology, town: Place | None, region: dict[str, Any] | None) -> Located:
    """What `climate` says of a town. A `region` takes the place of the town's own coordinates."""
    fitted = f"fitted to {climate.description}"
    if climate.map is None:
        if region is not None:
            raise InputError(
                "'region' chooses a place on a map of rates, and this climatology has one rate for "
                "all its area. Remove 'region', or fit the record again without a circle."
            )
        return Located(climate, climate, None, f"Shapes and rate are {fitted}.")
    place = town if region is None else _place(**check_settings(_place, region, "region."))
    if place is None:
        average = "national" if climate is Climatology.national() else "record's"
        example = toml_setting("hazard", "region", value={"lon": -97.5, "lat": 35.3})
        origin = (
            f"The town has no lon and lat, so shapes and rate are the {average} average, {fitted}. "
            f"For its own, say where it lies, as in {example}."
        )
        return Located(climate, climate, None, origin)
    named = in_degrees(place.lon, place.lat)
    if (local := climate.at(*place)) is None:
        outside = f"{named} lies outside the map that is {fitted}"
        warn(
            f"{outside}. Paths take that record's shapes, and no figure is given per year. Check "
            "that western longitudes are negative. For a rate, put your own record in SPC's "
            "columns, and give its fit as 'hazard.climatology'. To fit it, run: "
            + command_line("hazardbench", "fit", "FILE")
        )
        origin = f"{outside}, so shapes are that record's average, and the rate is not known."
        return Located(climate, climate, None, origin, has_rate=False)
    chosen = "the town's place" if region is None else "hazard.region"
    origin = f"Shapes and rate are those at {chosen}, {named}, on a map {fitted}."
    return Located(climate, local, place, origin)


def _place(*, lon: Longitude, lat: Latitude, radius_mi: Amount = 0) -> Place:
    return Place(lon, lat, radius_mi)
