"""The hazards of a siting problem: a failure profile in any form, or a railway."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from ...scenarios import InputError, Plan
from ...scenarios.errors import counted, warn
from ...scenarios.failures import Outages, Profile
from ...scenarios.failures.readers import lone_parts
from ...scenarios.files.tables import Source
from ...scenarios.location import ReliableLocation
from ...scenarios.location.siting import Siting
from ...scenarios.rail import read_blockage_reports, read_lines
from ...scenarios.settings import Amount, Positive, Share, checked
from ..rail import Railway, Stops, settings
from ..rail.settings import StopMinutes, TrainLength
from ..rail.signals import Track

_MOST_LISTED = 1 << 16  # scenarios. Beyond that, exact scoring costs more than a large sample
_EXACT_MEAN_GAP = 1e-9  # relative. Bounds on the mean that are this close differ only by rounding


@dataclass(frozen=True, eq=False)
class FailureHazard:
    """A `Profile` as the hazard of a problem. With few scenarios, it lists them."""

    problem: Siting
    profile: Profile
    description: str

    def sample(self, rng: np.random.Generator, count: int) -> Outages:
        """`count` independent draws."""
        return self.profile.sample(rng, count).over(self.problem.parts)

    @cached_property
    def support(self) -> Outages | None:
        """All scenarios, unless they are too many."""
        with suppress(InputError):
            return self.profile.outages(_MOST_LISTED).over(self.problem.parts)
        return None

    def exact_mean(self, plan: Plan) -> float | None:
        """The mean loss, if parts fail independently and it can be worked out."""
        problem, opened = self.problem, self.problem.opened(plan)
        if problem.access.listed is None or not self.profile.is_independent:
            return None
        routes = problem.usable(problem.access.listed, opened)
        low, high = problem.independent_mean(routes, opened, self.profile.chances(problem.parts))
        return high if high - low <= _EXACT_MEAN_GAP * abs(high) else None


@checked
def independent(
    problem: Siting,
    worst_case: Any = None,
    *,
    file: Source | None = None,
    site_probability: Share | None = None,
    crossing_probability: Share = 0,
) -> FailureHazard:
    """Each site and crossing fails on its own.

    A part takes its probability from the first of these that gives one: `file`, then
    `site_probability` or `crossing_probability`, then the sites' column `failure_probability`.

    Parameters
    ----------
    problem
        A reliable-location or sensors problem.
    worst_case
        Not used.
    file
        A table with the columns `name` and `probability`.
    site_probability
        The probability that a site fails in a draw, the same for all.
    crossing_probability
        The probability that a crossing is blocked in a draw, the same for all.

    Returns
    -------
    Hazard
        Its draws are `Outages`. With up to 65,536 scenarios it lists them, and is scored exactly.
    """
    chances = np.zeros(len(problem.parts))
    if (own := problem.failure_probability) is not None:
        chances[: len(own)] = own
    elif file is None and site_probability is None and not crossing_probability:
        raise InputError(
            "nothing says how often parts fail. Give 'hazard.site_probability' (which may be 0), "
            "'hazard.file', the sites' column 'failure_probability', or another 'hazard.kind'."
        )
    if site_probability is not None:
        chances[: len(problem.sites)] = site_probability
    if crossing_probability:
        if not problem.access.crossings:
            raise InputError(
                "'hazard.crossing_probability' is set, but there are no crossings. Remove it, "
                "or name them in the routes of a reliable-location problem."
            )
        chances[len(problem.sites) :] = crossing_probability
    if file is not None:
        given = Profile.independent(file, problem.parts)
        chances = np.where(
            np.isin(problem.parts, given.parts), given.chances(problem.parts), chances
        )
    profile = Profile(lone_parts(list(compress(problem.parts, chances)), chances[chances > 0]))
    if not chances.any():
        return FailureHazard(problem, profile, "Nothing ever fails.")
    ends = dict.fromkeys(f"{each:.3g}" for each in (chances[chances > 0].min(), chances.max()))
    parts, span = counted(len(profile.parts), "part"), " to ".join(ends)
    description = f"In a draw, {parts} can fail, each on its own with probability {span}."
    return FailureHazard(problem, profile, description)


@checked
def scenarios(problem: Siting, worst_case: Any = None, *, file: Source) -> FailureHazard:
    """A table of which parts fail together, and how often.

    A row gives the probability that exactly its parts fail. With the probability that remains,
    nothing fails. A part that no row names never fails.

    Parameters
    ----------
    problem
        A reliable-location or sensors problem.
    worst_case
        Not used.
    file
        A table with the columns `failed` and `probability`. Spaces separate the parts in a cell.
        A column `scenario`, `name` or `event` may give each row a name.

    Returns
    -------
    Hazard
        Its draws are `Outages`. With up to 65,536 scenarios it lists them, and is scored exactly.
    """
    return _correlated(problem, Profile.from_scenarios(file, problem.parts), "scenarios")


@checked
def marginals(problem: Siting, worst_case: Any = None, *, file: Source) -> FailureHazard:
    """A table of how often all parts of a set fail.

    A row gives the probability that all its parts fail, and perhaps others. Parts that no row ties
    together are independent. A part that no row names never fails.

    Parameters
    ----------
    problem
        A reliable-location or sensors problem.
    worst_case
        Not used.
    file
        A table with the columns `failed` and `probability`. Spaces separate the parts in a cell.

    Returns
    -------
    Hazard
        Its draws are `Outages`. With up to 65,536 scenarios it lists them, and is scored exactly.
    """
    return _correlated(problem, Profile.from_marginals(file, problem.parts), "marginals")


@checked
def conditionals(problem: Siting, worst_case: Any = None, *, file: Source) -> FailureHazard:
    """A table of how often a part fails, given that others have.

    A row gives the probability that its part fails if all the given ones have. Parts that no row
    ties together are independent. A part that no row names never fails.

    Parameters
    ----------
    problem
        A reliable-location or sensors problem.
    worst_case
        Not used.
    file
        A table with the columns `failed`, `given` and `probability`. Spaces separate the parts in a
        cell.

    Returns
    -------
    Hazard
        Its draws are `Outages`. With up to 65,536 scenarios it lists them, and is scored exactly.
    """
    return _correlated(problem, Profile.from_conditionals(file, problem.parts), "conditionals")


@checked
def stations(problem: Siting, worst_case: Any = None, *, file: Source) -> FailureHazard:
    """A table of supporting stations, which fail on their own.

    A row is a station, which fails with its propensity. A part fails when all the stations that
    serve it do. Negative correlation takes propensities above 1. A part that no row names never
    fails.

    Parameters
    ----------
    problem
        A reliable-location or sensors problem.
    worst_case
        Not used.
    file
        A table with the columns `serves` and `propensity`. Spaces separate the parts in a cell.

    Returns
    -------
    Hazard
        Its draws are `Outages`. With up to 65,536 scenarios it lists them, and is scored exactly.
    """
    return _correlated(problem, Profile.from_stations(file, problem.parts), "supporting stations")


@checked
def railway(
    problem: ReliableLocation,
    worst_case: Any = None,
    *,
    lines: Source | None = None,
    trains_per_day: Amount | dict[str, Amount] = settings.TRAINS_PER_DAY,
    length_mi: tuple[TrainLength, TrainLength] = settings.LENGTH_MI,
    speed_mph: Positive = settings.SPEED_MPH,
    stops_per_100_mi: Amount = settings.STOPS_PER_100_MI,
    stop_minutes: StopMinutes | None = None,
    track: Track | dict[str, Track] | None = None,
    siding_mi: Positive | None = None,
    reports: Source | None = None,
    state: str | None = None,
) -> Railway:
    """Trains run and stop along lines, and block the crossings that they cover.

    A draw is the set of blocked crossings at a random moment. The durations of stops are fitted to
    the Federal Railroad Administration's (FRA) reports. Traffic and the rate of stops are
    assumptions.

    Parameters
    ----------
    problem
        A reliable-location problem with crossings.
    worst_case
        Not used.
    lines
        A table with the columns `line`, `crossing` and `milepost`. The default is the lines of the
        problem's street map or grid.
    trains_per_day
        The mean number of trains on each line, both directions together, or a dict of them by the
        name of the line.
    length_mi
        The shortest and the longest train, in miles. Lengths are uniform between the two.
    speed_mph
        The speed of a moving train.
    stops_per_100_mi
        The rate at which a train stops. It stops at most once.
    stop_minutes
        Stretches the durations of stops to this median.
    track
        "single" or "double", or a dict of those by the name of the line. Trains then wait for each
        other. Without it they are independent.
    siding_mi
        With a `track`, the miles from one passing siding to the next. The default is 8, or twice
        the longest train if that is more.
    reports
        A file of the FRA's blocked-crossing reports. The default is a shipped fit to those of the
        whole nation, 2022 to 2024.
    state
        A postal code, such as "TX", to use only that state's `reports`.

    Returns
    -------
    Railway
        The hazard, whose draws are `Outages`.
    """
    known = problem.lines if lines is None else read_lines(lines, problem.access.crossings)
    if not known:
        raise InputError(
            "there is no railway line with a level crossing. Give 'hazard.lines', a table with the "
            "columns line, crossing and milepost, or choose another 'hazard.kind'."
        )
    if state is not None and reports is None:
        raise InputError("'hazard.state' picks from the FRA's reports. Give 'hazard.reports' too.")
    stops = (
        Stops.national() if reports is None else Stops.fit(read_blockage_reports(reports, state))
    )
    _warn_of_unused_chances(problem, "railway")
    return settings.railway_of(
        problem.parts,
        known,
        stops,
        trains_per_day=trains_per_day,
        length_mi=length_mi,
        speed_mph=speed_mph,
        stops_per_100_mi=stops_per_100_mi,
        stop_minutes=stop_minutes,
        track=track,
        siding_mi=siding_mi,
    )


def _correlated(problem: Siting, profile: Profile, form: str) -> FailureHazard:
    _warn_of_unused_chances(problem, form)
    parts = counted(len(profile.parts), "part")
    description = f"In a draw, failures of {parts} follow the given {form}."
    return FailureHazard(problem, profile, description)


def _warn_of_unused_chances(problem: Siting, hazard: str) -> None:
    own = problem.failure_probability
    if own is not None and own[: len(problem.sites)].any():
        warn(f"The sites' failure_probability is not used: failures follow the {hazard} alone.")
