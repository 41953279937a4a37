"""Generate storm tracks from a climatology.

A storm is a Markov chain in steps of six hours. Its state is its place, its last step (u, v) in
degrees, its wind w, and three memories of its life so far:

    trend   a running mean of its growth at sea
    youth   1 at its first gale, and a fifth less with each step
    fallen  ln(its highest wind so far / w)

Each step takes its coefficients from a node of the grid in longitude, latitude and wind, picked at
random among the eight around it, in proportion to their nearness. With shocks z from the record:

    u, v    <- a + b u + c v + s z                                         each with its own
    growth   = a + b trend + c ln(w / 60) + d youth + e fallen + s z       of ln w, at sea
    decay    = exp(a + 0.4 z)      the share of w - 26.7 lost in two hours, where all is land

Tracks follow Vickery, Skerlj and Twisdale (2000) in kind, and decay Kaplan and DeMaria (1995),
scaled by the share of land under the storm so that an island takes less than a continent.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints, kernel, subroutine
from ...scenarios.hurricane.tracks import STEP_HOURS, Tracks
from ...scenarios.land import CELLS_PER_DEGREE, SHARES_PER_DEGREE, land_mask, land_shares, on_land
from .climatology import BACKGROUND_KT, CELL_DEGREES, WIND_NODES_KT, Climatology

POINTS_PER_STEP = 6 // STEP_HOURS
TREND_WEIGHT = 0.5  # of the latest step, in the running mean of a storm's growth
YOUTH_KEPT = 0.8  # of `youth` at each step, so that it fades over a storm's first two days or so
MIDDLE_KT = 60  # log wind is measured from here, which keeps intercepts small
PAST_PEAK = 0.15  # from this value of `fallen` on, a storm is likelier to end
DECAY_SPREAD = 0.4  # the deviation of log decay, which is assumed: storms decay at different rates
GENESIS_SPREAD_DEGREES, GENESIS_SPREAD_DAYS = 0.75, 7  # fill the gaps between recorded starts
LONGEST_STEPS = 120  # 30 days: about as long as any storm has lasted
SCORE_CELLS_PER_DEGREE = 2  # the grid only steers the splitting, so it can be coarse

_WEAKEST_KT = 10  # a storm this weak has dissipated
_MOST_SIZE_Z = 2.5  # deviations in size: the lognormal has eyes beyond any on record
_FASTEST_DEGREES, _MOST_GROWTH, _MOST_DECAY = 8.0, 0.7, 0.8  # beyond any step on record
_BUFFER_POINTS = 2**16  # of a batch of tracks: it bounds memory, and changes no draw
_MOST_POINTS = 1 + POINTS_PER_STEP * LONGEST_STEPS


class Starts(NamedTuple):
    """By storm: a row of `Climatology.genesis`, a row of seeds, and its size as a z-score.

    A storm takes its shocks from its first seed, and from the next at each level of an
    `Importance`.
    """

    genesis: Floats
    seeds: Ints
    sizes: Floats


class Importance(NamedTuple):
    """The importance function of multilevel splitting, which scores how dangerous a storm is.

    The score is the storm's wind times the `proximity` of the half-degree cell where it is. The
    cells start at the climatology's corner. `levels` are the scores at which it splits, in rising
    order.
    """

    proximity: Floats
    levels: Floats


_NO_SPLITTING = Importance(np.zeros((1, 1)), np.empty(0))


class Walks(NamedTuple):
    """Storms with what moved them.

    Attributes
    ----------
    steps
        The points with which a step begins, which is the one after the step's origin.
    nodes, levels
        For each of those, the flat index of its node, and the level of each of its four shocks.
    scores
        By storm, the highest score of the importance function that it reached.
    """

    tracks: Tracks
    steps: Ints
    nodes: Ints
    levels: Ints
    scores: Floats


def season_rates(
    climate: Climatology, rng: np.random.Generator, seasons: int, size_biased: Bools | bool = False
) -> Floats:
    """Each season's Poisson rate of storms, which is gamma distributed if seasons vary that much.

    Where `size_biased`, a rate is drawn more often in proportion to itself.
    """
    mean, variance = climate.season
    if variance <= mean:
        return np.full(seasons, mean)
    scale = variance / mean - 1
    return rng.gamma(mean / scale + size_biased, scale, seasons)


def generate_tracks(climate: Climatology, rng: np.random.Generator, count: int) -> Tracks:
    """`count` independent storms."""
    return walk(climate, draw_starts(climate, rng, count)).tracks


def draw_starts(climate: Climatology, rng: np.random.Generator, count: int) -> Starts:
    """How `count` storms begin: each near any recorded first gale."""
    return starts_near(climate, rng, rng.integers(len(climate.genesis), size=count))


def starts_near(climate: Climatology, rng: np.random.Generator, rows: Ints) -> Starts:
    """How storms begin that do so near these rows of `genesis`."""
    genesis, count = climate.genesis[rows], len(rows)
    nearby = genesis[:, :2] + rng.normal(0, GENESIS_SPREAD_DEGREES, (count, 2))
    genesis[:, :2] = np.where(on_land(*nearby.T)[:, None], genesis[:, :2], nearby)
    genesis[:, 5] += rng.normal(0, GENESIS_SPREAD_DAYS, count)
    return Starts(genesis, draw_seeds(rng, count), rng.normal(size=count))


def draw_seeds(rng: np.random.Generator, count: int) -> Ints:
    """A column of seeds."""
    return rng.integers(2**53, size=(count, 1))


def walk(climate: Climatology, starts: Starts, importance: Importance = _NO_SPLITTING) -> Walks:
    """The storms that grow from `starts`."""
    assert climate.falloff is not None
    parts, lengths, scores = _walk_all(climate, starts, importance, math.inf)
    lon, lat, wind, nodes, bits = np.hstack([np.empty((5, 0)), *parts])
    own_size = np.exp(climate.size[3] * starts.sizes.clip(-_MOST_SIZE_Z, _MOST_SIZE_Z))
    rmax = climate.typical_rmax(wind, lat) * own_size.repeat(lengths)
    first, profile = np.append(0, lengths.cumsum()), tuple(climate.falloff.tolist())
    tracks = Tracks(first, lon, lat, wind, rmax, starts.genesis[:, 5].copy(), profile)
    steps = np.flatnonzero(nodes >= 0)
    levels = bits[steps].astype("<u4").view(np.uint8).reshape(-1, 4)
    return Walks(tracks, steps, nodes[steps].astype(np.int64), levels, scores)


def scores_up_to(climate: Climatology, starts: Starts, score: Importance, level: float) -> Floats:
    """Each storm's highest score, until it reaches `level`. It is quick: it makes no tracks."""
    return _walk_all(climate, starts, score, level)[2]


def _walk_all(
    climate: Climatology, starts: Starts, importance: Importance, until: float
) -> tuple[list[Floats], Ints, Floats]:
    """Points in parts, and each storm's length and score. With a finite `until`, no points."""
    grids = climate.motion, climate.growth, climate.ending, climate.decay, climate.shocks
    model = *grids, climate.corner, climate.top_kt, land_mask(), land_shares()
    given: list[Any] = [starts.genesis, starts.seeds, *importance, until, *model]
    count, done = len(starts.seeds), 0
    parts, lengths, scores = [], np.zeros(count, np.int64), np.zeros(count)
    while done < count:
        points = np.empty((5, min(_BUFFER_POINTS, _MOST_POINTS * (count - done))))
        done, filled = _walk(points, lengths, scores, done, *given)
        parts.append(points[:, :filled])
    return parts, lengths, scores


@subroutine
def _random_bits(seed: int, number: int) -> Any:
    """Number `number` of the SplitMix64 sequence of `seed` (Steele, Lea and Flood, 2014)."""
    bits = np.uint64(seed) + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@subroutine
def _field(bits: Any, number: int, width: int) -> int:
    """The `number`th group of `width` bits."""
    return int((bits >> np.uint64(number * width)) & np.uint64((1 << width) - 1))


@subroutine
def _wind_node(wind: float) -> float:
    """A wind's place on the grid's third axis, between two nodes."""
    for node in range(len(WIND_NODES_KT) - 1):
        low, high = WIND_NODES_KT[node], WIND_NODES_KT[node + 1]
        if wind < high:
            return float(node + max(wind - low, 0.0) / (high - low))
    return len(WIND_NODES_KT) - 1.0


@subroutine
def _rounded(place: float, share: float, nodes: int) -> int:
    """The node below `place` or the one above, which is right on average for a uniform `share`."""
    return min(max(math.floor(place + share), 0), nodes - 1)


@subroutine
def _cell(lon: float, lat: float, per_degree: int) -> tuple[int, int]:
    row = min(max(int((lat + 90) * per_degree), 0), 180 * per_degree - 1)
    return row, int((lon + 900) * per_degree) % (360 * per_degree)  # two turns keep it positive


@kernel
def _walk(
    points: Floats,
    lengths: Ints,
    scores: Floats,
    storm: int,
    genesis: Floats,
    seeds: Ints,
    proximity: Floats,
    split_levels: Floats,
    until: float,
    motion: Floats,
    growth: Floats,
    ending: Floats,
    decay: Floats,
    shocks: Floats,
    corner: Floats,
    top_kt: float,
    mask: Bools,
    shares: Floats,
) -> tuple[int, int]:
    """Walk storms from number `storm` on while `points` has room. Returns how far both got."""
    columns, rows, winds = decay.shape
    filled = 0
    while storm < len(seeds) and filled + _MOST_POINTS <= points.shape[1]:
        lon, lat, wind = genesis[storm, 0], genesis[storm, 1], genesis[storm, 4]
        east, north, peak, trend, youth = genesis[storm, 2], genesis[storm, 3], wind, 0.0, 1.0
        points[0, filled], points[1, filled], points[2, filled] = lon, lat, wind
        points[3, filled], points[4, filled] = -1, 0
        at, ashore, level = filled + 1, False, 0
        for step in range(LONGEST_STEPS):
            x, y = (lon - corner[0]) / CELL_DEGREES, (lat - corner[1]) / CELL_DEGREES
            if not (-1 < x < columns and -1 < y < rows and wind > _WEAKEST_KT):
                break
            column = _rounded(x * CELL_DEGREES * SCORE_CELLS_PER_DEGREE, 0.5, proximity.shape[0])
            row = _rounded(y * CELL_DEGREES * SCORE_CELLS_PER_DEGREE, 0.5, proximity.shape[1])
            scores[storm] = max(scores[storm], wind * proximity[column, row])
            if scores[storm] >= until:
                break
            while level + 1 < seeds.shape[1] and scores[storm] >= split_levels[level]:
                level += 1
            bits = _random_bits(seeds[storm, level], 2 * step + 1)
            i = _rounded(x, (_field(bits, 0, 16) + 0.5) / 2**16, columns)
            j = _rounded(y, (_field(bits, 1, 16) + 0.5) / 2**16, rows)
            k = _rounded(_wind_node(wind), (_field(bits, 2, 16) + 0.5) / 2**16, winds)
            peak = max(peak, wind)
            fallen = math.log(peak / wind)
            levels = _random_bits(seeds[storm, level], 2 * step + 2)
            if step:  # the first step is the recorded one
                chance = ending[i, j, k, int(fallen > PAST_PEAK), int(ashore)]
                if _field(bits, 3, 16) < chance * 2**16:
                    break
                u = motion[i, j, k, 0, 0] + motion[i, j, k, 0, 3] * shocks[0, _field(levels, 0, 8)]
                v = motion[i, j, k, 1, 0] + motion[i, j, k, 1, 3] * shocks[1, _field(levels, 1, 8)]
                u += motion[i, j, k, 0, 1] * east + motion[i, j, k, 0, 2] * north
                v += motion[i, j, k, 1, 1] * east + motion[i, j, k, 1, 2] * north
                east = min(max(u, -_FASTEST_DEGREES), _FASTEST_DEGREES)
                north = min(max(v, -_FASTEST_DEGREES), _FASTEST_DEGREES)
            grown = growth[i, j, k, 0] + growth[i, j, k, 5] * shocks[2 + k, _field(levels, 2, 8)]
            grown += growth[i, j, k, 1] * trend + growth[i, j, k, 2] * math.log(wind / MIDDLE_KT)
            grown += growth[i, j, k, 3] * youth + growth[i, j, k, 4] * fallen
            grown = min(max(grown, -_MOST_GROWTH), _MOST_GROWTH)
            factor, was_at_sea = math.exp(grown / POINTS_PER_STEP), False
            for part in range(POINTS_PER_STEP):
                lon, lat = lon + east / POINTS_PER_STEP, lat + north / POINTS_PER_STEP
                land = shares[_cell(lon, lat, SHARES_PER_DEGREE)]
                ashore = land > 0 and mask[_cell(lon, lat, CELLS_PER_DEGREE)]
                if ashore:
                    lost = math.exp(decay[i, j, k] + DECAY_SPREAD * shocks[0, _field(levels, 3, 8)])
                    wind -= min(lost, _MOST_DECAY) * land * max(wind - BACKGROUND_KT, 0.0)
                else:
                    wind, was_at_sea = min(wind * factor, top_kt), True
                points[0, at], points[1, at], points[2, at] = lon, lat, wind
                points[3, at] = -1 if part else (i * rows + j) * winds + k
                points[4, at] = _field(levels, 0, 32)
                at += 1
            trend += TREND_WEIGHT * (grown * was_at_sea - trend)
            youth *= YOUTH_KEPT
        if until == math.inf:
            lengths[storm], filled = at - filled, at
        storm += 1
    return storm, filled
