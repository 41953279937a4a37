"""The hazards of a siting problem: a failure profile in any form, or a railway."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...scenarios import InputError, InputWarning, Plan
from ...scenarios.errors import counted
from ...scenarios.failures import Outages, Profile
from ...scenarios.failures.readers import lone_parts
from ...scenarios.files.tables import Source
from ...scenarios.location import ReliableLocation
from ...scenarios.location.siting import Siting
from ...scenarios.rail import read_blockage_reports, read_lines
from ...scenarios.settings import Amount, Positive, Share, checked
from ..rail import Railway, Stops

_MOST_LISTED = 1 << 16
_TrainLength = Annotated[float, Field(gt=0, le=10)]


@dataclass(frozen=True, eq=False)
class Failing:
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
        return high if high - low <= 1e-9 * abs(high) else None


@checked
def independent(
    problem: Siting,
    worst_case: Any = None,
    *,
    file: Source | None = None,
    site_probability: Share | None = None,
    crossing_probability: Share = 0,
) -> Failing:
    """Each site and crossing fails on its own.

    A `file` with the columns name and probability comes first, then `site_probability`, then the
    sites' column failure_probability.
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
        return Failing(problem, profile, "Nothing ever fails.")
    ends = dict.fromkeys(f"{each:.3g}" for each in (chances[chances > 0].min(), chances.max()))
    return Failing(
        problem,
        profile,
        f"In a draw, {counted(len(profile.parts), 'part')} can fail, each on its own with "
        f"probability {' to '.join(ends)}.",
    )


@checked
def scenarios(problem: Siting, worst_case: Any = None, *, file: Source) -> Failing:
    """A table of which parts fail together, and how often."""
    return _correlated(problem, Profile.from_scenarios(file, problem.parts), "scenarios")


@checked
def marginals(problem: Siting, worst_case: Any = None, *, file: Source) -> Failing:
    """A table of how often all parts of a set fail."""
    return _correlated(problem, Profile.from_marginals(file, problem.parts), "marginals")


@checked
def conditionals(problem: Siting, worst_case: Any = None, *, file: Source) -> Failing:
    """A table of how often a part fails, given that others have."""
    return _correlated(problem, Profile.from_conditionals(file, problem.parts), "conditionals")


@checked
def stations(problem: Siting, worst_case: Any = None, *, file: Source) -> Failing:
    """A table of supporting stations, which fail on their own."""
    return _correlated(problem, Profile.from_stations(file, problem.parts), "supporting stations")


@checked
def railway(
    problem: ReliableLocation,
    worst_case: Any = None,
    *,
    lines: Source | None = None,
    trains_per_day: Amount | dict[str, Amount] = 24,
    length_mi: tuple[_TrainLength, _TrainLength] = (0.8, 2.0),
    speed_mph: Positive = 30,
    stops_per_100_mi: Amount = 1,
    stop_minutes: Annotated[float, Field(gt=0, le=720)] | None = None,
    reports: Source | None = None,
    state: str | None = None,
) -> Railway:
    """Trains run and stop along lines, and block the crossings that they cover.

    How long they stand is fitted to FRA `reports`, by default the nation's; `stop_minutes`
    replaces the median.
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
    if stop_minutes is not None:
        stops = stops.with_median(stop_minutes)
    _warn_of_unused_chances(problem, "railway")
    return Railway(
        problem.parts, known, trains_per_day, length_mi, speed_mph, stops_per_100_mi, stops
    )


def _correlated(problem: Siting, profile: Profile, form: str) -> Failing:
    _warn_of_unused_chances(problem, form)
    description = (
        f"In a draw, failures of {counted(len(profile.parts), 'part')} follow the given {form}."
    )
    return Failing(problem, profile, description)


def _warn_of_unused_chances(problem: Siting, hazard: str) -> None:
    own = problem.failure_probability
    if own is not None and own[: len(problem.sites)].any():
        message = f"The sites' failure_probability is not used: failures follow the {hazard} alone."
        warnings.warn(message, InputWarning, stacklevel=2)
