"""Depth-first branch and bound over boxes of paths, for the problem in `adversary.py`.

A path has the pose (t, a, b): its angle from the x axis, and its center along and across that
direction. It hits a location, whose coordinates along and across are (x, y), if

    max(|x - a| - l, 0)^2 + (y - b)^2 <= w^2

A box holds the poses within (dt, da, db) of its middle one. Over the box, x - a and y - b differ
from their values at the middle by at most

    slack_x = da + |y| sin(dt) + |x| (1 - cos(dt))
    slack_y = db + |x| sin(dt) + |y| (1 - cos(dt))

    l, w        `half_length` and `half_width`
    t, a, b     `box[0:3]`
    dt, da, db  `box[3:6]`. dt is at most pi / 2

A location is `reached` if it passes the test with the slacks taken off both distances, and
`certain` if it passes with them added. Any other that is reached is doubtful. Hitting more never
lowers the loss, so the loss of hitting all that is reached bounds the box from above, and that of
the middle path bounds the optimum from below. A box that stays open is halved in the coordinate
that moves the path most at the doubtful locations. The method is our own.
"""

import math
from typing import NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats, Ints, kernel, subroutine
from ...scenarios.kernels.knapsack import EXACT, Menu, pack
from ...scenarios.tornado.paths import TOLERANCE_MI
from .cover import SURE_HIT_MI

FINISHED, PAUSED, UNDECIDED = 0, 1, 2
DEPTH, BOUND = 6, 7  # the columns of a box, after the pose at its middle and its half-ranges
_MOST_DEPTH = 200  # sizes the stack. It lets each coordinate be halved beyond a float's precision
_SMALL = 1e-4  # of the half-width; boxes cannot settle a tangency, however small they get


class Boxes(NamedTuple):
    """The state of a search, which can be paused and taken up again.

    Attributes
    ----------
    stack, size
        The open boxes, and how many they are.
    reach, reach_count
        By depth, the locations that the box last opened at that depth can reach.
    certain
        Of the latest box, the locations that all its paths hit.
    best
        The pose of the worst path so far, and its loss.
    pruned
        The highest bound of any box that was closed.
    """

    stack: Floats
    size: Ints
    reach: Ints
    reach_count: Ints
    certain: Bools
    best: Floats
    pruned: Floats
    # Scratch space, by location but for the last. The marks are all False between boxes.
    reached: Bools
    hit: Bools
    choice: Ints
    spread: Floats


def all_paths(points: Floats, half_length: float, best: Floats) -> Boxes:
    """One box that holds, for each path, one that hits at least the same `points`."""
    radius = float(np.hypot(*points.T).max())
    stack = np.zeros((_MOST_DEPTH + 2, 8))
    stack[0] = math.pi / 2, 0, 0, math.pi / 2, max(radius - half_length, 0), radius, 0, math.inf
    reach = np.zeros((_MOST_DEPTH + 2, len(points)), dtype=np.int64)
    reach[0] = np.arange(len(points))
    counts = np.full(len(reach), len(points))
    certain = np.zeros(len(points), dtype=bool)
    scratch = certain.copy(), certain.copy(), np.zeros(len(points), np.int64), np.zeros(3)
    return Boxes(stack, np.ones(1, np.int64), reach, counts, certain, best, np.zeros(1), *scratch)


@kernel
def explore(
    boxes: Boxes,
    points: Floats,
    unaided: Floats,
    menu: Menu,
    half_length: float,
    half_width: float,
    gap: float,
    margin: float,
    most_boxes: int,
) -> int:
    """Open boxes, closing those whose bound is within `gap` (a fraction) or `margin` of the best.

    It returns UNDECIDED at a box that is too small to split, which lies just above the stack.
    """
    stack, best = boxes.stack, boxes.best
    reached, hit, choice, spread = boxes.reached, boxes.hit, boxes.choice, boxes.spread

    def saved_at(near: Ints, offered: Bools, target: float) -> float:
        if menu.is_divisible:
            return _saved_in_part(menu, near, offered)
        return pack(menu, offered, choice, target)

    for _ in range(most_boxes):
        if boxes.size[0] == 0:
            return FINISHED
        boxes.size[0] -= 1
        box = stack[boxes.size[0]]
        at_most, at_middle, doubtful = _classify(
            boxes, box, points, unaided, half_length, half_width, reached, hit, spread
        )
        depth = int(box[DEPTH]) + 1
        near = boxes.reach[depth, : boxes.reach_count[depth]]
        needed = at_middle - best[3] - margin
        if needed > 0 and saved_at(near, hit, needed) < needed:
            best[0], best[1], best[2] = box[0], box[1], box[2]
            best[3] = at_middle - saved_at(near, hit, EXACT)
        enough = max(best[3] * (1 + gap), best[3] + margin)
        saved = saved_at(near, reached, at_most - enough) if at_most > enough else 0.0
        for location in near:
            reached[location] = hit[location] = False
        box[BOUND] = min(box[BOUND], at_most - saved)
        if box[BOUND] <= enough:
            boxes.pruned[0] = max(boxes.pruned[0], box[BOUND])
            continue
        if (
            spread[0] + spread[1] + spread[2] <= _SMALL * half_width * doubtful
            or box[DEPTH] >= _MOST_DEPTH
        ):
            return UNDECIDED
        axis = 0 if spread[0] >= max(spread[1], spread[2]) else 1 if spread[1] > spread[2] else 2
        box[DEPTH] += 1
        box[3 + axis] /= 2
        twin = stack[boxes.size[0] + 1]
        for column in range(len(box)):
            twin[column] = box[column]
        box[axis] -= box[3 + axis]
        twin[axis] += box[3 + axis]
        boxes.size[0] += 2
    return PAUSED


@subroutine
def _saved_in_part(menu: Menu, near: Ints, offered: Bools) -> float:
    """What `pack` gives for a divisible menu, whose `near` items are in order of gain per cost."""
    left, gained = menu.budget, 0.0
    for location in near:
        if offered[location] and menu.gain[location, 1] > 0:
            if menu.cost[location, 1] > left:
                return float(gained + menu.gain[location, 1] * left / menu.cost[location, 1])
            left, gained = left - menu.cost[location, 1], gained + menu.gain[location, 1]
    return gained


@subroutine
def _classify(
    boxes: Boxes,
    box: Floats,
    points: Floats,
    unaided: Floats,
    half_length: float,
    half_width: float,
    reached: Bools,
    hit: Bools,
    spread: Floats,
) -> tuple[float, float, int]:
    """Mark what the box can reach and what its middle path hits, and total both without recovery.

    Also count the doubtful locations, and sum in `spread` how far each range moves the path there.
    """
    depth = int(box[DEPTH])
    cos, sin = math.cos(box[0]), math.sin(box[0])
    swing, sag = math.sin(box[3]), 1 - math.cos(box[3])
    widest, safely = (half_width + TOLERANCE_MI) ** 2, (half_width + SURE_HIT_MI) ** 2
    spread[0] = spread[1] = spread[2] = 0.0
    at_most = at_middle = 0.0
    count = doubtful = 0
    for location in boxes.reach[depth, : boxes.reach_count[depth]]:
        x = points[location, 0] * cos + points[location, 1] * sin
        y = points[location, 1] * cos - points[location, 0] * sin
        turn_x, turn_y = abs(y) * swing + abs(x) * sag, abs(x) * swing + abs(y) * sag
        ahead, aside = abs(x - box[1]) - half_length, abs(y - box[2])
        slack_x, slack_y = box[4] + turn_x, box[5] + turn_y
        if max(ahead - slack_x, 0.0) ** 2 + max(aside - slack_y, 0.0) ** 2 > widest:
            continue
        boxes.reach[depth + 1, count] = location
        count += 1
        reached[location] = True
        at_most += unaided[location]
        if max(ahead, 0.0) ** 2 + aside**2 <= safely:
            hit[location] = True
            at_middle += unaided[location]
        far_x, far_y = max(ahead + slack_x, 0.0), aside + slack_y
        far = math.sqrt(far_x**2 + far_y**2)
        boxes.certain[location] = far <= half_width
        if far > half_width:
            doubtful += 1
            spread[0] += (far_x * turn_x + far_y * turn_y) / far
            spread[1] += far_x * box[4] / far
            spread[2] += far_y * box[5] / far
    boxes.reach_count[depth + 1] = count
    return at_most, at_middle, doubtful
