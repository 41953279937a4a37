"""Tornadoes and hurricanes as hazards of sensors. Both come on top of their everyday failures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtr

from ...scenarios import InputError
from ...scenarios.arrays import Floats
from ...scenarios.coordinates import Degrees, Plane
from ...scenarios.failures import Outages
from ...scenarios.sensors import Sensors
from ...scenarios.settings import Positive, Share, checked
from ..hurricane import peak_wind
from ..hurricane.seasons import SeasonSource
from ..hurricane.sources import generated_or_replayed
from ..tornado import Climatology, Tornadoes
from ..tornado.hazards import EFRating


@dataclass(frozen=True, eq=False)
class Storms:
    """`damage(rng, count)` gives each storm's chance of knocking out each sensor."""

    problem: Sensors
    damage: Callable[[np.random.Generator, int], Floats]
    storm: str
    block: int

    @property
    def description(self) -> str:
        """What a draw is."""
        everyday = " Sensors also fail on their own, as the sites' table says."
        return self.storm + everyday * bool(self._everyday.any())

    def sample(self, rng: np.random.Generator, count: int) -> Outages:
        """`count` independent storms."""
        survives = (1 - self.damage(rng, count)) * (1 - self._everyday)
        return Outages(rng.random(survives.shape) >= survives, self.problem.parts)

    @property
    def _everyday(self) -> Floats:
        own = self.problem.failure_probability
        return np.zeros(len(self.problem.sites)) if own is None else own


@checked
def tornado(
    problem: Sensors,
    worst_case: Any = None,
    *,
    miles_per_unit: Positive,
    min_rating: EFRating = 2,
    knocks_out: Share = 1,
    climatology: Path | None = None,
) -> Storms:
    """A tornado of the national or a stored `climatology` knocks out sensors in its path.

    `miles_per_unit` is the length of a unit of x and y, and `knocks_out` the share that it takes.
    """
    miles = miles_per_unit * problem.site_places
    fitted = Climatology.read(climatology) if climatology else None
    tornadoes = Tornadoes(miles, fitted, min_rating=min_rating)
    storm = (
        f"Each draw is one tornado rated EF{min_rating} or more, given that it touches the convex "
        f"hull of the sites. It is assumed to knock out {knocks_out:.0%} of those in its path."
    )
    return Storms(problem, partial(_in_path, tornadoes, miles, knocks_out), storm, 4096)


@checked
def hurricane(
    problem: Sensors,
    worst_case: Any = None,
    *,
    miles_per_unit: Positive,
    centre: Degrees,
    median_kt: Positive = 80,
    spread: Positive = 0.2,
    record: Path | None = None,
    storms: list[str] | None = None,
    climatology: Path | None = None,
) -> Storms:
    """A season's peak wind at each sensor may knock it out.

    `centre` is the (lon, lat) of the middle of the sites. The wind at which a sensor fails is
    log-normal. Seasons are generated, or replayed from a `record`, or are single `storms` of it.
    """
    source = generated_or_replayed(climatology, record, storms)
    miles = miles_per_unit * (problem.site_places - problem.site_places.mean(axis=0))
    damage = partial(_in_wind, source, Plane(centre=centre).to_degrees(miles), median_kt, spread)
    if not damage(np.random.default_rng(0), 200).any():
        raise InputError(
            f"'centre' is {list(centre)}, where 200 trial draws brought no strong wind. Check any "
            "'storms', and give [lon, lat] in the storms' basin, with western longitudes negative."
        )
    storm = f"{source.description} Half the sensors are assumed to fail at {median_kt:g} knots."
    return Storms(problem, damage, storm, 256)


def _in_path(
    tornadoes: Tornadoes, miles: Floats, share: float, rng: np.random.Generator, count: int
) -> Floats:
    return np.asarray(share * tornadoes.sample(rng, count).hits(miles), dtype=float)


def _in_wind(
    source: SeasonSource,
    degrees: Floats,
    median_kt: float,
    spread: float,
    rng: np.random.Generator,
    count: int,
) -> Floats:
    tracks, season, _ = source.sample(rng, count)
    peaks = np.zeros((count, len(degrees)))
    np.maximum.at(peaks, season, peak_wind(tracks, degrees, median_kt * np.exp(-5 * spread)))
    return np.asarray(ndtr(np.log(np.maximum(peaks, 1e-300) / median_kt) / spread))
