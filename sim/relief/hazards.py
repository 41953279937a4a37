"""The scenarios that a relief problem plans for, or hurricanes that it has never seen."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ...scenarios import InputError
from ...scenarios.arrays import Floats, Ints
from ...scenarios.errors import counted, toml_setting
from ...scenarios.hurricane import Tracks
from ...scenarios.hurricane.tracks import CATEGORY_FROM_KT
from ...scenarios.relief import Needs
from ...scenarios.relief.problem import ReliefProblem
from ...scenarios.settings import Positive, Share, checked
from ..hazard import DiscreteHazard
from ..hurricane import Generated
from ..hurricane.hazard import HurricaneHazard
from ..hurricane.need import NEED_ALL_KT, NEED_FROM_KT, share_in_need
from ..hurricane.seasons import origin_of
from ..hurricane.severe import Exposure
from ..hurricane.sources import season_source
from ..hurricane.strikes import SCREEN_PER_DEGREE, SHARE_NEARBY, storm_rate
from ..hurricane.wind import JUST_BELOW, peak_wind
from ..rate import Rate

_SEASONS_AT_ONCE = 100  # more would waste storms beyond a block, and fewer would take more rounds
_SEVERE_AT_ONCE = 33  # fewer, since most of these seasons have a storm that comes near
_MOST_EMPTY_ROUNDS = 20  # no storm in 2,000 seasons means that the sources are out of reach


@dataclass(frozen=True, eq=False)
class Landfalls(HurricaneHazard):
    """Single storms, given that they bring `least_kt` to one of the problem's sources."""

    block: ClassVar[int] = 32  # each takes many generated storms
    problem: ReliefProblem
    least_kt: float
    most_share: float

    @cached_property
    def rate(self) -> Rate | None:
        """How many such storms a year brings; None for single storms of a record."""
        return storm_rate(self.source, self.exposure.places, self.least_kt)

    @property
    def description(self) -> str:
        """What a draw is."""
        kind, fit = "recorded", ""
        if isinstance(self.source, Generated):
            kind, fit = "generated", f" The fit is to {self.source.climatology.description}."
        elif getattr(self.source, "perturbed", False):
            fit = " Each is shifted at random from its recorded track."
        from_kt, all_kt = self.exposure.need_kt
        return (
            f"Each draw is one {kind} storm, given that it brings {self.least_kt:g} knots to some "
            f"source. The share who leave is assumed to rise from 0 at {from_kt:g} knots to "
            f"{self.most_share:.0%} at {all_kt:g}.{fit}{self.weights_note}"
        )

    def sample(self, rng: np.random.Generator, count: int) -> Needs:
        """`count` independent storms."""
        parts, empty = list[Needs](), 0
        while (found := sum(map(len, parts))) < count:
            if self.severe:
                tracks, weights = self.severe.storms(rng, _SEVERE_AT_ONCE)
                season, names = np.zeros(len(tracks), np.int64), ["generated"]
            else:
                tracks, season, names = self.source.sample(rng, _SEASONS_AT_ONCE)
                weights = np.ones(len(tracks))
            near = rng.permutation(self._near(tracks))
            while len(near) and (lacking := count - sum(map(len, parts))):
                batch, near = near[:lacking], near[lacking:]
                labels = [names[each] for each in season[batch]]
                labels = labels if tracks.name is None else tracks.name[batch].tolist()
                parts.append(self._needs(tracks[batch], labels, weights[batch]))
            empty = empty + 1 if sum(map(len, parts)) == found else 0
            if empty == _MOST_EMPTY_ROUNDS:
                raise InputError(
                    f"no storm of {empty * _SEASONS_AT_ONCE:,} trial draws brings "
                    f"{self.least_kt:g} knots to any source. Lower 'hazard.least_kt', and check "
                    "that the sources lie in the storms' basin, with western longitudes negative."
                )
        return Needs.join([each for each in parts if len(each)])

    def _near(self, tracks: Tracks) -> Ints:
        """The storms that are worth a closer look, by their wind on a quarter-degree grid."""
        cells = np.unique((SCREEN_PER_DEGREE * self.exposure.places).round(), axis=0)
        coarse, weakest = cells / SCREEN_PER_DEGREE, SHARE_NEARBY * self.least_kt
        return np.flatnonzero(peak_wind(tracks, coarse, weakest).max(axis=1, initial=0) >= weakest)

    def _needs(self, tracks: Tracks, names: list[str], weights: Floats) -> Needs:
        places, need_kt = self.exposure.places, self.exposure.need_kt
        wind = peak_wind(tracks, places, min(need_kt[0], self.least_kt) * JUST_BELOW)
        peaks = wind.max(axis=1)
        hit = np.flatnonzero(peaks >= self.least_kt)
        needs = self.problem.needs(
            self.most_share * share_in_need(wind[hit], *need_kt),
            np.searchsorted(CATEGORY_FROM_KT, peaks[hit], side="right"),
            [f"{names[at]}, {peaks[at]:.0f} knots" for at in hit],
            [tracks.line(storm) for storm in hit.tolist()],
        )
        return replace(needs, weights=weights[hit], origin=origin_of(self.source))


def planned(problem: ReliefProblem, worst_case: Any = None) -> DiscreteHazard:
    """The scenarios that the problem itself plans for, each as likely as any other.

    Parameters
    ----------
    problem
        An evacuation, staging or shelters problem that has scenarios.
    worst_case
        Not used.

    Returns
    -------
    DiscreteHazard
        The hazard, whose scenarios are `Needs`. It is scored exactly.
    """
    if problem.planned is None:
        raise InputError(
            "the problem has no scenarios. Give 'problem.scenarios', or set "
            f"{toml_setting('hazard', 'kind', value='hurricane')}."
        )
    count = counted(len(problem.planned), "scenario")
    return DiscreteHazard(problem.planned, f"The hazard is the problem's own {count}.")


@checked
def hurricane(
    problem: ReliefProblem,
    worst_case: Any = None,
    *,
    least_kt: Positive = 64,
    need_from_kt: Positive = NEED_FROM_KT,
    need_all_kt: Positive = NEED_ALL_KT,
    most_share: Share = 1,
    record: Path | None = None,
    storms: str | list[str] | None = None,
    climatology: Path | None = None,
    years: tuple[int, int] | None = None,
    perturbed: bool = False,
) -> Landfalls:
    """Hurricanes that reach the sources: generated, or from a HURDAT2 or IBTrACS record.

    A draw is one storm, given that it brings `least_kt` to some source. The peak wind at each
    source sets the share of its people who leave.

    Parameters
    ----------
    problem
        An evacuation, staging or shelters problem. If its places are in miles, it needs a `centre`.
    worst_case
        Not used.
    least_kt
        The wind, in knots, that a storm must bring to some source to count.
    need_from_kt, need_all_kt
        The share who leave rises quadratically from 0 to `most_share` between these winds, in
        knots.
    most_share
        The share of a source's people who leave in the strongest winds.
    record
        A best-track file, HURDAT2 or IBTrACS, whose storms are replayed in place of generated ones.
    storms
        Single storms of `record`, such as "Ike 2008", to replay in place of its seasons.
    climatology
        A file that `hazardbench fit` has stored, in place of the shipped North Atlantic.
    years
        The first and last season of `record` to use.
    perturbed
        Replay the tracks of `record`, each shifted at random by about 52 miles.

    Returns
    -------
    Hazard
        Its draws are `Needs`. It has a rate per year, unless it replays single `storms`.
    """
    if need_from_kt >= need_all_kt:
        raise InputError(f"'need_from_kt' is {need_from_kt:g}. Make it lower than 'need_all_kt'.")
    source = season_source(
        climatology=climatology, record=record, years=years, perturbed=perturbed, storms=storms
    )
    degrees, need = problem.degrees(problem.sources), (need_from_kt, need_all_kt)
    exposure = Exposure(degrees, problem.population, need)
    labels = [f"Near {name}" for name in problem.sources.names]
    hazard = Landfalls(source, exposure, labels, problem, least_kt, most_share)
    hazard.sample(np.random.default_rng(0), 1)  # raises now if no storm ever comes
    return hazard
