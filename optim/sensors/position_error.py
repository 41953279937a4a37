"""The mean position error of a layout on training draws, fast enough for local search."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats.qmc import Halton

from ...scenarios.arrays import Bools, Floats, Ints, kernel
from ...scenarios.failures import Outages
from ...scenarios.sensors import Sensors
from ...scenarios.sensors.trilateration import fix

_MOST_KEPT, _SPARES = 5_000_000, 9


class _Floor(NamedTuple):
    sites: Floats
    targets: Floats
    shares: Floats  # of the demand
    order: Ints  # each target's sites, nearest first
    in_range: Bools
    noise: Floats  # by target, trial and rank: the amount or the factor by which a range errs
    logs: bool
    no_fix_error: float


class PositionError:
    """Fixes are really made, so that near-collinear sensors pay for their mirror images.

    Each target's mean error with each set of sensors is worked out once, from `trials` fixes.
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
        self._floor = _Floor(*places, shares, order, in_range, noise, logs, problem.no_fix_error)
        self._known = Dict.empty(int64, float64)

    def __call__(self, opened: Bools, cutoff: float = math.inf) -> float:
        """The mean over targets by demand, with no error above `no_fix_error`."""
        if len(self._known) > _MOST_KEPT:
            self._known.clear()
        scenarios = self._outages.failed, self._outages.weights
        return _mean_error(self._floor, opened, *scenarios, self._known)


@kernel
def _mean_error(floor: _Floor, opened: Bools, failed: Bools, weights: Floats, known: Any) -> float:
    total, used = 0.0, np.empty(floor.noise.shape[2], np.int64)
    for target, share in enumerate(floor.shares):
        order = floor.order[target]
        installed = order[opened[order] & floor.in_range[target]]
        # A move far away changes nothing here, if no draw has to look beyond the nearest sensors.
        nearest = _key(-1 - target, installed[: len(used) + _SPARES])
        mean = known.get(nearest, -1.0)
        if mean < 0:
            mean, looked_at = 0.0, 0
            for scenario, weight in enumerate(weights):
                count, rank = 0, 0
                while rank < len(installed) and count < len(used):
                    used[count] = installed[rank]
                    count, rank = count + 1 - failed[scenario, installed[rank]], rank + 1
                key = _key(target, used[:count])
                looked_at = max(looked_at, rank + (count < len(used)))
                error = known.get(key, -1.0)
                if error < 0:
                    error = known[key] = _trial_error(floor, target, used[:count])
                mean += weight * error
            if looked_at <= len(used) + _SPARES:
                known[nearest] = mean
        total += share * mean
    return total


@kernel
def _key(target: int, sites: Ints) -> int:
    """A 64-bit hash, whose products wrap round."""
    key = 2 * target + 1
    for site in sites:
        key = key * 6364136223846793005 + site + 1
    return key


@kernel
def _trial_error(floor: _Floor, target: int, used: Ints) -> float:
    sensors, (x, y) = floor.sites[used], floor.targets[target]
    distances, total = np.hypot(sensors[:, 0] - x, sensors[:, 1] - y), 0.0
    for noise in floor.noise[target, :, : len(used)]:
        found_x, found_y = fix(
            sensors, distances * noise if floor.logs else distances + noise, floor.logs
        )
        error = math.hypot(found_x - x, found_y - y)
        total += error if error < floor.no_fix_error else floor.no_fix_error
    return total / len(floor.noise[target])
