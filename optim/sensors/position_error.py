"""The mean position error of a layout on training draws, fast enough for local search.

    E(y) = sum_i w_i sum_s p_s (1 / T) sum_t min(|fix(U_is(y), e_it) - x_i|, M)

    y          the layout (`opened`)
    x_i, w_i   the place of target i, and its share of the demand (`targets`, `shares`)
    p_s        the probability of the failures in scenario s (`weights`)
    U_is(y)    the nearest sensors in range that work in s, at most `problem.ranges_used` (`used`)
    e_it       the errors of the ranges in trial t of T (`noise`), from a scrambled Halton sequence
    fix        the position that trilateration finds from those ranges
    M          `problem.no_fix_error`, which also counts where there is no fix

Every layout meets the same scenarios and errors, so that differences between layouts are not lost
in noise. The measure is our own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats.qmc import Halton

from ...scenarios.arrays import Bools, Floats, Ints, kernel, subroutine
from ...scenarios.failures import Outages
from ...scenarios.sensors import Sensors
from ...scenarios.sensors.trilateration import fix

_MOST_CACHED = 5_000_000  # errors, after which the cache is emptied to limit its memory
_SPARES = 9  # backups in the key of a target's mean; more suit more draws, but repeat less often
_MULTIPLIER = 6364136223846793005  # of Knuth's 64-bit linear congruential generator


class _Setup(NamedTuple):
    sites: Floats
    targets: Floats
    shares: Floats  # of the demand
    order: Ints  # each target's sites, nearest first
    in_range: Bools
    noise: Floats  # by target, trial and rank: the amount or the factor by which a range errs
    logs: bool
    no_fix_error: float


class PositionError:
    """E(y) as a function. It makes real fixes, so it sees the mirror images of sensors in a row.

    Each target's mean error with each set of sensors is computed once, from `trials` fixes.
    """

    def __init__(
        self, problem: Sensors, scenarios: Outages, trials: int, rng: np.random.Generator
    ) -> None:
        from numba import float64, int64
        from numba.typed import Dict

        self._outages = scenarios.over(problem.parts).merged()
        # Evenly spread errors, and others for each target, leave the search less luck to exploit.
        evenly = (Halton(problem.ranges_used, rng=rng).random(trials) for _ in problem.targets)
        normals = ndtri(np.array(list(evenly)))
        logs = problem.ranging.noise == "shadowing"
        noise = problem.ranging.measure(np.full(normals.shape, float(logs)), normals)
        shares = problem.demand / (problem.demand.sum() or 1)
        places = problem.site_places, problem.target_places
        order, in_range = problem.sites_by_distance(problem.target_places)
        self._setup = _Setup(*places, shares, order, in_range, noise, logs, problem.no_fix_error)
        self._cache = Dict.empty(int64, float64)

    def __call__(self, opened: Bools, cutoff: float = math.inf) -> float:
        """The mean over targets by demand, with no error above `no_fix_error`."""
        if len(self._cache) > _MOST_CACHED:
            self._cache.clear()
        scenarios = self._outages.failed, self._outages.weights
        return _mean_error(self._setup, opened, *scenarios, self._cache)


@kernel
def _mean_error(setup: _Setup, opened: Bools, failed: Bools, weights: Floats, cache: Any) -> float:
    total, used = 0.0, np.empty(setup.noise.shape[2], np.int64)
    for target, share in enumerate(setup.shares):
        order = setup.order[target]
        installed = order[opened[order] & setup.in_range[target]]
        # A move far away changes nothing here, if no draw has to look beyond the nearest sensors.
        nearest = _key(-1 - target, installed[: len(used) + _SPARES])
        mean = cache.get(nearest, -1.0)
        if mean < 0:
            mean, looked_at = 0.0, 0
            for scenario, weight in enumerate(weights):
                count, rank = 0, 0
                while rank < len(installed) and count < len(used):
                    used[count] = installed[rank]
                    count, rank = count + 1 - failed[scenario, installed[rank]], rank + 1
                key = _key(target, used[:count])
                looked_at = max(looked_at, rank + (count < len(used)))
                error = cache.get(key, -1.0)
                if error < 0:
                    error = cache[key] = _trial_error(setup, target, used[:count])
                mean += weight * error
            if looked_at <= len(used) + _SPARES:
                cache[nearest] = mean
        total += share * mean
    return total


@subroutine
def _key(target: int, sites: Ints) -> int:
    """A 64-bit hash, whose products wrap around."""
    key = 2 * target + 1
    for site in sites:
        key = key * _MULTIPLIER + site + 1
    return key


@subroutine
def _trial_error(setup: _Setup, target: int, used: Ints) -> float:
    sensors, (x, y) = setup.sites[used], setup.targets[target]
    distances, total = np.hypot(sensors[:, 0] - x, sensors[:, 1] - y), 0.0
    for noise in setup.noise[target, :, : len(used)]:
        ranges = distances * noise if setup.logs else distances + noise
        found_x, found_y = fix(sensors, ranges, setup.logs)
        error = math.hypot(found_x - x, found_y - y)
        total += error if error < setup.no_fix_error else setup.no_fix_error
    return total / len(setup.noise[target])
