"""Sources of hurricane seasons: generated ones, and recorded ones replayed."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from ...scenarios import InputError
from ...scenarios.arrays import Ints
from ...scenarios.coordinates import MILES_PER_DEGREE
from ...scenarios.hurricane.names import Origin, find_storm
from ...scenarios.hurricane.tracks import Tracks
from ...scenarios.settings import Amount, checked
from ..years import in_words, year_range
from . import format_1
from .climatology import Climatology
from .generator import generate_tracks, season_rates
from .record import whole_seasons


class Seasons(NamedTuple):
    """Storms, the season that each belongs to (in rising order), and each season's name."""

    tracks: Tracks
    season: Ints
    names: list[str]


class SeasonSource(Protocol):
    """Draws whole seasons."""

    @property
    def description(self) -> str:
        """What one season is."""

    def sample(self, rng: np.random.Generator, count: int) -> Seasons:
        """`count` independent seasons."""


@dataclass(frozen=True)
class Generated:
    """Hurricane seasons that never happened, generated from a climatology.

    This is a source of storm tracks, not yet a hazard: `peak_wind` gives their winds at any place,
    from which a problem's hazard makes its scenarios.

    Attributes
    ----------
    climatology
        The generator's parameters. The default is the shipped fit for the North Atlantic.
    """

    climatology: Climatology = field(default_factory=Climatology.atlantic)

    @property
    def description(self) -> str:
        """What one season is."""
        return (
            "Each draw is one whole generated season, whether or not a storm comes near. The "
            f"generator is fitted to {self.climatology.description}."
        )

    def sample(self, rng: np.random.Generator, count: int) -> Seasons:
        """Draw independent seasons.

        Parameters
        ----------
        rng
            The only source of randomness.
        count
            How many seasons.

        Returns
        -------
        Seasons
            `tracks` holds all the storms, `season` the number of each storm's season, from 0, and
            `names` a name for each season.
        """
        season = np.arange(count).repeat(rng.poisson(season_rates(self.climatology, rng, count)))
        generate = format_1.generate_tracks if self.climatology.format == 1 else generate_tracks
        tracks = generate(self.climatology, rng, len(season))
        return Seasons(tracks, season, ["generated"] * count)


class Replayed:
    """The seasons of a record, or single storms of it, each as likely as any other.

    Like `Generated`, this is a source of storm tracks.

    Parameters
    ----------
    record
        A best-track record, from `read_record`.
    years
        The first and last season to use; by default all. Seasons that the record lacks, in whole or
        in part, are left out with a warning.
    storms
        Single storms, each by name and year or by id: "Ike 2008" or "AL092008", in any letter case.
        A draw is then one of these, not a season.
    shift_mi
        The standard deviation, in miles, of a normal shift of each storm to the east and to the
        north.
    wind_spread
        The standard deviation of the logarithm of a factor on each storm's winds.
    """

    @checked
    def __init__(
        self,
        record: pd.DataFrame,
        *,
        years: tuple[int, int] | None = None,
        storms: str | list[str] | None = None,
        shift_mi: Amount = 0,
        wind_spread: Amount = 0,
    ) -> None:
        first, last = year_range(record["season"], years)
        storms = [storms] if isinstance(storms, str) else storms
        if storms == []:
            raise InputError("'storms' is empty. Name some, or remove it to replay whole seasons.")
        if storms:
            record = _named(record[record["season"].between(first, last)], storms)
            names = _names(record)
            season = np.arange(len(names))
            self._what = f"one of {len(names)} recorded storms"
            if len(names) == 1:
                self._what = f"the recorded storm {names[0]}"
        else:
            seasons = whole_seasons(record, first, last)
            record = record[record["season"].isin(seasons)]
            of_storms = record.groupby("storm", sort=False)["season"].first()
            season, names = np.searchsorted(seasons, of_storms), list(map(str, seasons))
            self._what = f"one recorded season of {in_words(seasons)}"
        tracks = replace(Tracks.from_record(record), name=np.array(_names(record), dtype=object))
        order = np.argsort(season, kind="stable")
        self.recorded = Seasons(tracks[order], season[order], names)
        self.shift_mi, self.wind_spread, self.whole_seasons = shift_mi, wind_spread, not storms

    @property
    def description(self) -> str:
        """What one season is."""
        changes = [f"shifted by about {self.shift_mi:g} miles"] if self.shift_mi else []
        if self.wind_spread:
            changes.append(f"changed in wind by about {self.wind_spread:.0%}")
        change = f"with each storm {' and '.join(changes)}"
        return f"Each draw is {self._what}, {change if self.perturbed else 'as it was'}."

    @property
    def perturbed(self) -> bool:
        """Whether storms differ from the record."""
        return bool(self.shift_mi or self.wind_spread)

    def sample(self, rng: np.random.Generator, count: int) -> Seasons:
        """Draw independent seasons.

        Parameters
        ----------
        rng
            The only source of randomness.
        count
            How many seasons.

        Returns
        -------
        Seasons
            `tracks` holds all the storms, `season` the number of each storm's season, from 0, and
            `names` a name for each season.
        """
        all_tracks, seasons, names = self.recorded
        chosen = rng.integers(len(names), size=count)
        members = [np.flatnonzero(seasons == each) for each in chosen]
        tracks = all_tracks[np.concatenate(members)]
        east, north, stronger = rng.normal(size=(3, len(tracks)))[:, tracks.storm]
        degrees = self.shift_mi / MILES_PER_DEGREE
        start_lat = tracks.lat[tracks.first[:-1]][tracks.storm]
        tracks = replace(
            tracks,
            lon=tracks.lon + degrees * east / np.cos(np.radians(start_lat)),
            lat=tracks.lat + degrees * north,
            wind_kt=tracks.wind_kt * np.exp(self.wind_spread * stronger),
        )
        season = np.arange(count).repeat([len(each) for each in members])
        return Seasons(tracks, season, [names[each] for each in chosen])


def years_behind(source: SeasonSource) -> int | None:
    """How many recorded seasons a source of whole seasons rests on, if that is known."""
    if isinstance(source, Replayed):
        return len(source.recorded.names)
    return source.climatology.years if isinstance(source, Generated) else None


def origin_of(source: SeasonSource) -> Origin:
    """Where its storms come from. The names that any other source gives are taken as they are."""
    if isinstance(source, Replayed):
        return "perturbed" if source.perturbed else "recorded"
    return "generated" if isinstance(source, Generated) else getattr(source, "origin", "listed")


def unperturbed(source: SeasonSource) -> Seasons | None:
    """All the seasons of a source that replays a record as it was; else None."""
    return source.recorded if isinstance(source, Replayed) and not source.perturbed else None


def _names(record: pd.DataFrame) -> list[str]:
    """Each storm's id and name, in order of appearance."""
    heads = record.groupby("storm", sort=False).head(1)
    words = heads.reindex(columns=["storm", "name"]).fillna("").to_numpy().tolist()
    return [f"{storm} {name}" for storm, name in words]


def _named(record: pd.DataFrame, storms: list[str]) -> pd.DataFrame:
    winds = record.groupby("storm", sort=False)["wind_kt"].count()
    chosen = {text: find_storm(text, record) for text in storms}
    for text, storm in chosen.items():
        if not winds[storm]:
            raise InputError(
                f"the record has no wind for storm {text!r}, so its harm is unknown. Remove it "
                "from 'storms', or add its winds to the file."
            )
    return record[record["storm"].isin(list(chosen.values()))]
