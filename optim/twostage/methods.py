"""The ways to solve a sample of a two-stage program, each to a gap and by a deadline."""

import math
import time
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...scenarios.arrays import Bools, Floats
from ...scenarios.programs.sample import Sample, starts_of
from ...scenarios.twostage.recourse import Recourse
from ..protocol import within
from ..solvers.clock import LAST_PRICING, after
from ..solvers.tolerances import MASTER_TIME_SHARE, SOLVER_GAP_SHARE
from .integers import with_integers
from .l_shaped import LShaped, Result, UnboundedError

_FEW, _THINNING, _START_GAP = 100, 8, 1e-3  # a start for more scenarios comes from every eighth
_SMALL_FORM = 100_000  # entries; with integers, HiGHS's cuts on so few beat those of a master
_START_SHARE, _SPARE_SHARE = 0.6, 0.3  # of the time left, at most, for a start and a spare plan
_SCENARIOS_PER_ROUND = 3  # that join `robust`'s master; more save rounds, but slow each


def least_mean(sample: Sample, gap: float, deadline: float) -> Result:
    """The L-shaped method, unless it does not apply, or the extensive form is the quicker."""
    first, second = sample.first.program, sample.second.program
    if second.integer[len(first.cost) :].any():
        is_binary = first.integer & (first.low >= 0) & (first.high <= 1)
        is_whole = not is_binary[linking(sample)].all()
    else:
        is_whole = bool(first.integer.any()) and len(sample) * second.matrix.nnz <= _SMALL_FORM
    method = solve_whole if is_whole or len(sample) == 1 else decompose
    return method(sample, gap, deadline)


def linking(sample: Sample) -> Bools:
    """Marks on the first-stage variables on which the second stage's cost can depend."""
    second, count = sample.second.program, len(sample.first.columns)
    random_costs = sample.slots[sample.slots < starts_of(second)["low"]]
    differ = second.cost[:count] != sample.first.program.cost
    return np.asarray(np.isin(np.arange(count), [*second.matrix.indices, *random_costs]) | differ)


def solve_whole(sample: Sample, gap: float, deadline: float) -> Result:
    """The extensive form on HiGHS. If it is large, the L-shaped method first finds a spare plan."""
    program, spare = sample.extensive_form(), None
    if program.matrix.nnz > _SMALL_FORM and len(sample) > 1:
        spare = _spare_plan(sample, after(_SPARE_SHARE, deadline))
    found = program.solve(SOLVER_GAP_SHARE * gap, MASTER_TIME_SHARE * (deadline - time.monotonic()))
    if found.ending == "unbounded":
        raise UnboundedError
    plans = [] if found.values is None else [_kept_whole(sample, found.values)]
    if spare is not None and found.ending == "stopped":
        plans.append(spare)
    recourse, until = Recourse(sample), deadline + LAST_PRICING
    values = [float(sample.probabilities @ recourse.losses(x, until)) for x in plans]
    if finite := [value for value in values if value < math.inf]:
        return Result(plans[values.index(min(finite))], min(finite), min(found.bound, *finite))
    unpriced = (x for x, value in zip(plans, values, strict=True) if math.isnan(value))
    return Result(next(unpriced, None), math.inf, found.bound)


def _spare_plan(sample: Sample, deadline: float) -> Floats | None:
    """A rough plan for some of the scenarios, as if the second stage had no integers."""
    few = sample[:: len(sample) // _FEW + 1]
    with suppress(UnboundedError):
        if (x := _start(few, deadline).x) is not None:
            method = LShaped(few.first.program, Recourse(few), few.probabilities, deadline)
            if few.first.program.integer.any():
                return with_integers(method, x, _START_GAP, None).x
            return method.solve(x, _START_GAP).x
    return None


def decompose(sample: Sample, gap: float, deadline: float) -> Result:
    """The L-shaped method."""
    first, second = sample.first.program, sample.second.program
    x, radius, pace, bound = _start(sample, deadline)
    if x is None:
        return Result(None, math.inf, bound)
    if time.monotonic() + pace > deadline + LAST_PRICING and not first.integer.any():
        return Result(x, math.inf, -math.inf)
    method = LShaped(first, Recourse(sample), sample.probabilities, deadline, radius)
    if not second.integer.any():
        return method.solve(x, gap)
    return with_integers(
        method, x, gap, linking(sample) if second.integer[len(x) :].any() else None
    )


class _Start(NamedTuple):
    """An x, a radius for the box around it, and about the seconds that one evaluation will take.

    Without an x, `bound` is infinite if that is because there is no plan.
    """

    x: Floats | None
    radius: float = math.nan
    pace: float = 0.0
    bound: float = -math.inf


def _start(sample: Sample, deadline: float) -> _Start:
    """The best x for a few of the scenarios."""
    first = sample.first.program.relaxed()
    if len(sample) > _FEW:
        few = sample[::_THINNING]
        x, radius, pace, _ = start = _start(few, deadline)
        if x is None or time.monotonic() + pace > deadline:
            return start._replace(pace=_THINNING * pace)
        until = after(_START_SHARE, deadline)
        method = LShaped(first, Recourse(few), few.probabilities, until, radius)
        with suppress(UnboundedError):  # the other scenarios may yet bound it
            if (rough := method.solve(x, _START_GAP)).x is not None:
                x, radius = rough.x, method.radius
        return _Start(x, radius, _THINNING * method.pace)
    found = sample[:1].extensive_form().relaxed().solve(seconds=deadline - time.monotonic())
    if found.values is None:
        found = first._replace(cost=0 * first.cost).solve()
    if found.values is None:
        return _Start(None, bound=found.bound)
    return _Start(found.values[: len(first.cost)].clip(first.low, first.high))


def least_worst(sample: Sample, gap: float, deadline: float) -> Result:
    """The extensive form of a few scenarios, to which the costliest others are added."""
    recourse, chosen, best = Recourse(sample), [0], Result(None, math.inf, -math.inf)
    while time.monotonic() < deadline:
        program = sample[chosen].extensive_form(worst=True)
        found = program.solve(gap / 2, MASTER_TIME_SHARE * (deadline - time.monotonic()))
        if found.ending == "unbounded":  # the other scenarios may yet bound it
            if len(chosen) == len(sample):
                raise UnboundedError
            chosen = list(dict.fromkeys([*chosen, *range(min(2 * len(chosen), len(sample)))]))
            continue
        best = best._replace(bound=min(max(best.bound, found.bound), best.objective))
        if found.values is None:
            break
        losses = recourse.losses(x := _kept_whole(sample, found.values))
        if losses.max() < best.objective:
            best = Result(x, float(losses.max()), min(best.bound, losses.max()))
        above = np.flatnonzero(losses > losses[chosen].max())
        if not len(above) or (best.x is not None and within(*best[1:], gap)):
            break
        chosen += above[np.argsort(-losses[above], kind="stable")][:_SCENARIOS_PER_ROUND].tolist()
    return best


def _kept_whole(sample: Sample, values: Floats) -> Floats:
    """The x in a solver's values, without its rounding."""
    first = sample.first.program
    x = values[: len(first.cost)].clip(first.low, first.high)
    return np.where(first.integer, x.round(), x)


def last_resort(sample: Sample, is_worst: bool, bound: float) -> Result:
    """The plan for one scenario or, failing that, any. It is priced if that is quick."""
    until, first = time.monotonic() + LAST_PRICING, sample.first.program
    for program in (sample[:1].extensive_form(), first._replace(cost=0 * first.cost)):
        if (values := program.solve(_START_GAP, LAST_PRICING / 2).values) is not None:
            losses = Recourse(sample).losses(x := _kept_whole(sample, values), until)
            if not np.isinf(losses).any():
                value = float(losses.max() if is_worst else sample.probabilities @ losses)
                return Result(x, math.inf if math.isnan(value) else value, bound)
    return Result(None, math.inf, bound)
