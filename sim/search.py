"""A black-box search for bad scenarios, which needs nothing but a hazard and a loss.

A hazard turns uniform random numbers into a scenario, so the search runs over those numbers:

    maximize  loss(plan, X(u))  over u in (0, 1)^n

    u     the random numbers that one draw consumes (`_MutatingGenerator.calls`)
    X(u)  the scenario that `hazard.sample` makes of them

Whatever it finds is therefore a scenario that the hazard could draw. The method is stochastic hill
climbing from several starts, in a form of our own. The first quarter of the tries are fresh draws,
of which the worst few are kept. The next half mutate each of those in turn, and the last quarter
mutate only the worst. A mutant replaces its parent if its loss is no lower. It differs in a few of
the numbers, each of which becomes

    u' = Phi(Phi^-1(u) + s z)

    Phi   the standard normal distribution function
    z     a standard normal number
    s     the mutant's step (`_step`). For the largest steps, u' is drawn afresh instead

The search proves nothing: its loss is a lower bound on the worst case. A hazard that lists its
scenarios needs no search, since all of them are scored.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..scenarios import Plan, Problem
from ..scenarios.arrays import Floats
from ..scenarios.settings import Count, checked
from .adversary import WorstCase, scope_of_list, worst_of
from .hazard import Hazard, Stream, block_size, seed_of, support_of

_CLIMBERS = 4  # more escape more local optima, but leave fewer tries for each
_FRESH_UNTIL, _NARROW_FROM = 0.25, 0.75  # shares of the tries: explore first, and refine last
_LOG_STEP = (-2, 0)  # log10 of s. The right scale is not known, so each mutant draws its own
_REDRAW_FROM_STEP = 0.7  # so that some mutants jump, and leave a local optimum
_LOG_MOVED = (0.2, 1)  # log10 of how many numbers move on average: few, to keep what was gained
_MOST_MOVED_SHARE = 0.5  # so that a draw of few numbers still inherits some
_RESEED_CHANCE = 0.1  # low, since a new seed changes all the numbers that cannot be mutated
_EDGE = 1e-9  # keeps u off 0 and 1, where its normal score is infinite


class SupportSet:
    """The uncertainty set of all scenarios that the hazard can draw.

    It suits any problem, and is the default for one without a set of its own. If the hazard lists
    its scenarios, the worst case is exact. Otherwise it is the worst that one block of plain draws
    and a hill-climbing search find. That is only a lower bound, so its `bound` is infinite.

    Parameters
    ----------
    tries
        How many scenarios the hill climbing draws and scores for each plan.
    """

    @checked
    def __init__(self, *, tries: Count = 2000) -> None:
        self.tries = tries

    @property
    def description(self) -> str:
        """The set in words."""
        return (
            "The worst case is that of the hazard's listed scenarios. If it lists none, it is the "
            f"worst that a search finds in {self.tries:,} tries, which is only a lower bound."
        )

    def scope(self, problem: Problem, hazard: Hazard) -> str:
        """The scenarios that it holds for `hazard`."""
        listed = support_of(hazard)
        return scope_of_list(len(listed)) if listed else "the scenarios that a search tried"

    def adversary(self, problem: Problem, hazard: Hazard) -> "HillClimbingAdversary":
        """Make the search for `problem`, over the draws of `hazard`."""
        return HillClimbingAdversary(problem, hazard, self.tries)


@dataclass(frozen=True, eq=False)
class HillClimbingAdversary:
    """Takes the worst of a block of plain draws and of a few hill climbs."""

    problem: Problem
    hazard: Hazard
    tries: int

    def __call__(self, plan: Plan, *, gap: float = 0.0, time_limit: float = math.inf) -> WorstCase:
        """The worst scenario found. Its bound is infinite, unless the hazard lists them all."""
        listed = support_of(self.hazard)
        found = listed or Stream(self.hazard, seed_of("search")).draws(block_size(self.hazard))
        if listed is None:
            found = found.join([found, self._climb(plan, time.monotonic() + time_limit)])
        worst = worst_of(self.problem, plan, found)
        return worst if listed else replace(worst, bound=math.inf)

    def sizes(self, scenarios: Any) -> dict[str, Floats]:
        """No setting limits the set: it holds every draw."""
        return {}

    def _climb(self, plan: Plan, deadline: float) -> Any:
        """A quarter of the tries are fresh. The rest vary the best few, and at last the best."""
        rng = np.random.default_rng(seed_of("climb"))
        best: list[tuple[float, _MutatingGenerator, Any]] = []
        for number in range(self.tries):
            fresh, narrow = number <= _FRESH_UNTIL * self.tries, number > _NARROW_FROM * self.tries
            at = len(best) if fresh else number % len(best) * (not narrow)
            mutant = _MutatingGenerator(rng, None if fresh else best[at][1])
            scenario = self.hazard.sample(mutant, 1)
            loss = float(self.problem.loss(plan, scenario)[0])
            mutant.parent = None
            if fresh or loss >= best[at][0]:
                best[at : at + 1] = [(loss, mutant, scenario)]
                best = sorted(best, key=lambda each: -each[0])[:_CLIMBERS]
            if time.monotonic() > deadline:
                break
        return best[0][2]


class _MutatingGenerator(np.random.Generator):
    """A generator that repeats its parent's numbers, with a few of them moved.

    Distributions that are not written out below come from a seed, which changes now and then.
    """

    def __init__(self, rng: np.random.Generator, parent: "_MutatingGenerator | None") -> None:
        seeded_by = parent if parent and rng.random() > _RESEED_CHANCE else None
        self.key: int = seeded_by.key if seeded_by else int(rng.integers(1 << 62))
        super().__init__(np.random.PCG64(self.key))
        self.parent, self.calls, self._rng = parent, list[Floats](), rng
        self._step = 10 ** rng.uniform(*_LOG_STEP)
        inherited = sum(map(len, parent.calls)) if parent else 0
        self._moved = min(10 ** rng.uniform(*_LOG_MOVED) / max(inherited, 1), _MOST_MOVED_SHARE)

    def spawn(self, n_children: int) -> list[np.random.Generator]:
        """Plain generators, which follow from the seed."""
        return list(map(np.random.Generator, self.bit_generator.spawn(n_children)))

    def _uniforms(self, size: Any, *parameters: Any) -> Any:
        shape = np.broadcast(*parameters, 0).shape if size is None else size
        uniforms = self._rng.random(shape).ravel()
        if self.parent and len(self.calls) < len(self.parent.calls):
            old = self.parent.calls[len(self.calls)][: len(uniforms)]
            near = ndtr(ndtri(old) + self._step * self._rng.normal(size=len(old)))
            new = near if self._step < _REDRAW_FROM_STEP else uniforms[: len(old)]
            uniforms[: len(old)] = np.where(self._rng.random(len(old)) < self._moved, new, old)
        self.calls.append(uniforms.clip(_EDGE, 1 - _EDGE))
        return self.calls[-1].reshape(shape).copy()[()]

    def random(self, size: Any = None, *_: Any, **__: Any) -> Any:
        return self._uniforms(size)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        return low + np.subtract(high, low) * self._uniforms(size, low, high)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + scale * ndtri(self._uniforms(size, loc, scale))

    def standard_normal(self, size: Any = None, *_: Any, **__: Any) -> Any:
        return self.normal(size=size)

    def lognormal(self, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
        return np.exp(self.normal(mean, sigma, size))

    def exponential(self, scale: Any = 1.0, size: Any = None) -> Any:
        return -np.log(self._uniforms(size, scale)) * scale

    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: Any = False
    ) -> Any:
        low, high = (0, low) if high is None else (low, high)
        span = np.subtract(high, low) + endpoint
        return (low + np.floor(span * self._uniforms(size, low, high)).astype(int)).astype(dtype)
