"""Histories in which a tornado finds the repairs of an earlier one unfinished, as a fluid.

All crews work on the class of homes that is first in the queue, and its people return at an even
pace. A new hit replaces whatever was left of a location's repairs. So the number of people away is
piecewise linear in time, and the engine's measures are read from that curve.
"""

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints, kernel, subroutine

MISSED = -1  # in place of a recovery's slot, at a location that a tornado does not hit


def fluid_totals(
    sizes: Ints,
    days: Floats,
    slots: Ints,
    population: Floats,
    fleet_days: Floats,
    recovery_days: float,
    still_away: float,
) -> Floats:
    """For each history of several tornadoes, the sums of three measures over them.

    They are person-days, days until only the share `still_away` is away, and the people away after
    `recovery_days`. `days` rise within a history, and `slots` has each tornado's recoveries.
    `fleet_days` is the time that all crews need for a location, by the slot of its recovery.
    """
    totals, ends = np.zeros((len(sizes), 3)), sizes.cumsum()
    is_harmful = np.asarray((slots > MISSED).any(axis=1))
    for history in np.flatnonzero(sizes > 1).tolist():
        rows = slice(ends[history] - sizes[history], ends[history])
        corners = _curve(days[rows], slots[rows], population, fleet_days)
        totals[history] = _measures(*corners, is_harmful[rows], recovery_days, still_away)
    return totals


@kernel
def _measures(
    time: Floats,
    away: Floats,
    arrivals: Ints,
    is_harmful: Bools,
    recovery_days: float,
    still_away: float,
) -> tuple[float, float, float]:
    person_days = days = late = 0.0
    for at in range(1, len(time)):
        person_days += (time[at] - time[at - 1]) * (away[at] + away[at - 1]) / 2
    for tornado in range(len(arrivals)):
        start = at = arrivals[tornado]
        level, day = still_away * away[start], time[start] + recovery_days
        if is_harmful[tornado] and level > 0:
            while away[at] > level:
                at += 1
            beyond = (level - away[at]) / (away[at - 1] - away[at])
            days += time[at] - beyond * (time[at] - time[at - 1]) - time[start]
        at = start
        while at < len(time) and time[at] < day:
            at += 1
        if at < len(time):
            beyond = (time[at] - day) / (time[at] - time[at - 1])
            late += away[at] + beyond * (away[at - 1] - away[at])
    return person_days, days, late


def _curve(
    days: Floats, slots: Ints, population: Floats, fleet_days: Floats
) -> tuple[Floats, Floats, Ints]:
    """The corners of the curve of people away, and the corner just after each tornado."""
    # A tornado adds a corner as it comes, one as each class is done, and one before the next comes.
    corners, arrivals = np.empty((2, 4 * len(days))), np.empty(len(days), np.int64)
    state = np.zeros((3, len(population)))
    count = _trace(days, slots, population, fleet_days, state, corners, arrivals)
    return corners[0, :count], corners[1, :count], arrivals


@kernel
def _trace(
    days: Floats,
    slots: Ints,
    population: Floats,
    fleet_days: Floats,
    state: Floats,
    corners: Floats,
    arrivals: Ints,
) -> int:
    """Fill in the `corners` and `arrivals`, and count the first. `state` is scratch space."""
    people, work, turn = state[0], state[1], state[2]
    count = serving = 0
    for tornado in range(len(days)):
        for location in range(len(population)):
            slot = slots[tornado, location]
            if slot != MISSED:
                people[location], work[location] = population[location], fleet_days[location, slot]
                turn[location] = 2 * tornado + (slot == 0)  # the paid class is first
        now = days[tornado]
        until = days[tornado + 1] if tornado + 1 < len(days) else np.inf
        corners[0, count], corners[1, count], arrivals[tornado] = now, _sum(people), count
        count += 1
        while serving < 2 * tornado + 2:
            length = 0.0
            for location in range(len(population)):
                length += work[location] * (turn[location] == serving)
            left = 1 - (until - now) / length if now + length > until else 0.0
            for location in range(len(population)):
                if turn[location] == serving:
                    people[location] *= left
                    work[location] *= left
            if now + length > until:
                break
            now, serving = now + length, serving + 1
            corners[0, count], corners[1, count] = now, _sum(people)
            count += 1
        if until < np.inf:
            corners[0, count], corners[1, count] = until, _sum(people)
            count += 1
    return count


@subroutine
def _sum(values: Floats) -> float:
    total = 0.0
    for at in range(len(values)):
        total += values[at]
    return total
