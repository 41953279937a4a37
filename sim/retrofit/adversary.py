"""The worst tornado for a retrofit plan, with a proof.

    maximize  upfront + Q(H(path))  over all segments no longer than 2 l

    H(path) = the locations within w of the segment
    Q(H)    = sum of unaided[i] over H  -  max sum of gain[i, r(i)] over H
              subject to  sum of cost[i, r(i)] over H <= budget

    w, l        `half_width` and `half_length`, in miles
    upfront     the people whom the plan's retrofits themselves dislocate
    unaided[i]  the people dislocated at location i if it is hit and no recovery is paid for
    r(i)        the recovery chosen at i, with its cost and its gain in people (`recovery.menu`)
    budget      the money that the retrofits left

This is the inner maximum of model (1) of Ansari, Borrero and González, "Two-stage Robust
Optimization Approach for Enhanced Community Resilience Under Tornado Hazards", and Q is their
second stage (2), a multiple-choice knapsack. They solve it by branch and cut. The geometric search
here is our own. In a town with fragility curves, the spots take the place of the locations.

Q never falls when more locations are hit, so only paths of full length matter, and a path is a pose
of three numbers. `boxes.py` runs a branch and bound over poses. It cannot close a box in which
locations are tangent to the path, however small the box gets. Such a box is settled by branching on
its doubtful locations, each of which is hit or not, while `cover.py` decides exactly whether one
path can hit a given set.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from ...scenarios import InputError, Plan
from ...scenarios.arrays import Floats, resolution
from ...scenarios.errors import counted, listing
from ...scenarios.geometry import convex_hull
from ...scenarios.retrofit import Retrofit, WindRetrofit
from ...scenarios.retrofit.recourse import Recovery
from ...scenarios.sets import MOST_NAMED
from ...scenarios.settings import Limit, Positive, checked
from ...scenarios.tornado import Paths
from ...scenarios.tornado.paths import in_miles
from ...scenarios.tornado.winds import DEFAULT_WIND_MPH, peak_wind
from ..adversary import WorstCase
from ..hazard import Hazard
from .boxes import BOUND, DEPTH, FINISHED, UNDECIDED, Boxes, all_paths, explore
from .cover import Pose, covering_pose

_ROUGH_GAPS = (0.3, 0.1, 0.03, 0.01)  # early passes find a bad path, which then prunes the rest
_BOXES_PER_CALL = 20_000  # between looks at the clock, which compiled code cannot read
_ROUNDING = 1e-11  # of the loss if all were hit: what summing over many locations can be off by


class PathSet:
    """The uncertainty set of all straight tornado paths of one width, up to some length.

    A path may lie anywhere and point in any direction. It hits every location within its
    half-width, the boundary included. The adversary is an exact branch and bound.

    Parameters
    ----------
    half_width_mi
        Miles from the path's center line to its edge.
    max_length_mi
        The length of the longest center line, in miles; may be `inf`.
    wind_mph
        The wind over the whole path, for a town with fragility curves. Tables have one level of
        damage, which this cannot change.
    """

    wind_mph: float = DEFAULT_WIND_MPH

    @checked
    def __init__(
        self,
        *,
        half_width_mi: Positive = 0.375,
        max_length_mi: Limit = 5,
        wind_mph: Positive = DEFAULT_WIND_MPH,
    ) -> None:
        self.half_width_mi, self.max_length_mi = half_width_mi, max_length_mi
        # Set only if changed: a command gets these attributes, and one for tables expects no wind.
        if wind_mph != DEFAULT_WIND_MPH:
            self.wind_mph = wind_mph

    @property
    def description(self) -> str:
        """The set in words."""
        return f"The worst case is taken over every straight path {self._size()}."

    def scope(self, problem: Retrofit, hazard: Hazard | None = None) -> str:
        """The paths that it holds."""
        wind = f", with {self.wind_mph:g} mph throughout" * isinstance(problem, WindRetrofit)
        return f"all straight paths {self._size()}{wind}"

    def adversary(self, problem: Retrofit, hazard: Hazard | None = None) -> "PathAdversary":
        """Make the exact search of this set for `problem`. It does not depend on `hazard`."""
        if self.wind_mph != DEFAULT_WIND_MPH:
            need_fragility(problem, "worst_case.wind_mph")
        return PathAdversary(problem, self)

    def _size(self) -> str:
        width, limit = 2 * self.half_width_mi, self.max_length_mi
        length = f"up to {limit:g} mile{'s' * (limit != 1)} long"
        length = "of any length" if math.isinf(limit) else length
        return f"{width:g} mile{'s' * (width != 1)} wide and {length}"


@dataclass(frozen=True)
class PathAdversary:
    """Finds the worst path of a `PathSet`."""

    problem: Retrofit
    paths: PathSet

    def __call__(self, plan: Plan, *, gap: float = 0.0, time_limit: float = math.inf) -> WorstCase:
        """The worst path, within the fraction `gap` or as far as `time_limit` seconds allow."""
        problem, half_width = self.problem, self.paths.half_width_mi
        slots = problem.slots(plan)
        if isinstance(problem, WindRetrofit):
            places, owner, recovery = problem.recovery_at(slots, self.paths.wind_mph)
        else:
            places, owner, recovery = problem.points, np.arange(len(slots)), problem.recovery(slots)
        origin = (places.min(axis=0) + places.max(axis=0)) / 2
        points = places - origin
        across_town = float(np.hypot(*points.T).max()) + half_width
        half_length = min(self.paths.max_length_mi / 2, across_town)

        deadline = time.monotonic() + time_limit
        search = _BranchAndBound(points, recovery, (half_length, half_width), deadline)
        bound = math.inf
        for rough in (*(each for each in _ROUGH_GAPS if each > gap), gap):
            bound = min(bound, search.run(rough))
            if bound <= search.best[3] * (1 + gap) or search.out_of_time:
                break

        ends = origin + _ends(search.best, half_length)
        worst = Paths.from_segments(ends, half_width)
        if isinstance(problem, WindRetrofit):
            worst = worst.with_wind(self.paths.wind_mph)
        hit = [problem.locations[at] for at in np.unique(owner[worst.hits(places)[0]])]
        loss = float(problem.loss(plan, worst)[0])
        bound += recovery.upfront
        scenario = {
            "path": problem.plane.as_given(ends).tolist(),
            "hit": hit,
            "summary": f"a path {in_miles(2 * half_length)} long that hits {_places(hit)}",
        }
        return WorstCase(loss, bound if bound > loss + search.margin else loss, scenario, worst)

    def sizes(self, scenarios: Paths) -> dict[str, Floats]:
        """The least settings of a set that holds each path, or a wider one in its place."""
        sizes = {"half_width_mi": scenarios.half_width, "max_length_mi": scenarios.length}
        if isinstance(self.problem, WindRetrofit):
            return {"wind_mph": peak_wind(scenarios), **sizes}
        return sizes


def need_fragility(problem: Retrofit, key: str) -> None:
    """Refuse a key that sets a wind, if no wind can change the problem's damage."""
    if not isinstance(problem, WindRetrofit):
        raise InputError(
            f"'{key}' needs fragility curves, and this study's tables give one level of damage. "
            "Remove it, or give 'problem.census', or 'problem.locations' without options."
        )


class _BranchAndBound:
    """Branch and bound over boxes, with the smallest ones settled location by location."""

    def __init__(
        self, points: Floats, recovery: Recovery, size: tuple[float, float], deadline: float
    ) -> None:
        self.points, self.recovery = points, recovery._replace(upfront=0.0)
        self.size, self.deadline = size, deadline  # the size is (l, w)
        self.best = np.zeros(4)  # a pose, and its loss
        step = resolution(np.append(recovery.unaided, recovery.menu.gain))  # between two losses
        step *= not recovery.menu.is_divisible
        self.margin = max(step / 2, _ROUNDING * float(recovery.unaided.sum()))
        self._covers: dict[bytes, Pose | None] = {}

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() > self.deadline

    def run(self, gap: float) -> float:
        """Search all paths to within `gap`, and return the bound on the loss."""
        boxes = all_paths(self.points, self.size[0], self.best)
        town = self.points, self.recovery.unaided, self.recovery.menu
        while True:
            outcome = explore(boxes, *town, *self.size, gap, self.margin, _BOXES_PER_CALL)
            if outcome == UNDECIDED:
                self._settle_top(boxes)
            if outcome == FINISHED or self.out_of_time:
                still_open = boxes.stack[: boxes.size[0], BOUND].max(initial=0)
                return float(max(still_open, boxes.pruned[0], self.best[3]))

    def _settle_top(self, boxes: Boxes) -> None:
        box = boxes.stack[boxes.size[0]]
        depth = int(box[DEPTH]) + 1
        reach = boxes.reach[depth, : boxes.reach_count[depth]]
        todo = [(reach[boxes.certain[reach]].tolist(), reach[~boxes.certain[reach]].tolist())]
        while todo:
            if self.out_of_time:
                boxes.size[0] += 1  # the box stays open, and its bound counts
                return
            todo += self._branch(*todo.pop())

    def _branch(self, hit: list[int], maybe: list[int]) -> list[tuple[list[int], list[int]]]:
        """Settle the sets between `hit` and `hit + maybe`, or split them into two such ranges."""
        marked = np.zeros(len(self.points), dtype=bool)
        marked[hit + maybe] = True
        loss = self.recovery.loss(marked)
        if loss <= self.best[3] + self.margin:
            return []
        if pose := self._cover(hit + maybe):
            self.best[:] = *pose, loss
            return []
        possible = [location for location in maybe if self._cover([*hit, location])]
        if not possible:
            return [(hit, [])] if maybe else []
        return [(hit, possible[1:]), (hit + possible[:1], possible[1:])]

    def _cover(self, locations: list[int]) -> Pose | None:
        points = self.points[locations]
        corners = points[convex_hull(points)]  # a path is convex: it holds all if it holds these
        if (key := corners.tobytes()) not in self._covers:
            self._covers[key] = covering_pose(corners, *self.size)
        return self._covers[key]


def _places(names: list[str]) -> str:
    if not 0 < len(names) <= MOST_NAMED:
        return counted(len(names), "location")
    return listing((f"location {it}" if it.isdecimal() else it for it in names), last=" and ")


def _ends(pose: Floats, half_length: float) -> Floats:
    direction = np.array([math.cos(pose[0]), math.sin(pose[0])])
    center = pose[1] * direction + pose[2] * np.array([-direction[1], direction[0]])
    return np.array([center - half_length * direction, center + half_length * direction])
