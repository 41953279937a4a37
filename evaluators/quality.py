"""How good a plan for the least mean loss is, and what planning for uncertainty is worth.

With L(x, s) the loss of plan x in scenario s, and x the plan that is judged:

    gap     E L(x, s) - min_y E L(y, s)
    VSS     E L(x_mean, s) - E L(x, s)       x_mean is the best plan for the mean scenario
    EVPI    E L(x, s) - E min_y L(y, s)

If the hazard lists its scenarios, the best plan stands for x in VSS and EVPI. Otherwise the gap is
estimated on batches of draws (Mak, Morton and Wood, 1999).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ..optim import Solution
from ..scenarios import Plan, Problem
from ..scenarios.arrays import Floats
from ..sim import Hazard, Stream
from ..sim.hazard import support_of
from .scores.scoring import scoring_set
from .statistics.estimates import RISK, Estimate, Estimator
from .statistics.reduction import reduce_scenarios

Solver = Callable[[Sequence[Any]], Sequence[Solution]]
"""For each of some weighted scenario sets, the plan with the least mean loss, and a bound."""

_MOST_TO_REDUCE = 2000  # scenarios; reduction holds the distance of every pair
_CRUMB = 1e-10  # of the largest loss: a smaller difference is rounding


@dataclass(frozen=True, eq=False)
class Quality:
    """Judges `plan` on `draws` of the scoring `stream`. It plans on other draws of `hazard`."""

    problem: Problem
    plan: Plan
    stream: Stream
    draws: int
    hazard: Hazard
    seed: int
    solver: Solver
    solutions: list[Solution] = field(default_factory=list, init=False)  # all that it took

    def gap(self, batches: int, batch_draws: int) -> Estimate:
        """How far the plan's true mean lies above the best possible (Mak, Morton and Wood).

        Each batch sets the plan against a bound on that batch's optimum, which flatters the
        optimum. So the estimate errs high, and the interval runs from 0.
        """
        if self._listed is not None:
            own = self._estimator.average(self._losses)
            optimum = self._whole.objective, self._whole.bound
            least, most = (max(own - cast(float, each), 0) for each in optimum)
            return self._tidy(Estimate(least, least, most))
        sets = [self._own("gap").draws(batch_draws, at * batch_draws) for at in range(batches)]
        gaps = [
            max(self.problem.loss(self.plan, draws).mean() - cast(float, best.bound), 0)
            for draws, best in zip(sets, self._solve(sets), strict=True)
        ]
        mean, _, high = Estimator(risk=2 * RISK).mean(np.array(gaps))
        return self._tidy(Estimate(mean, 0, high))

    def vss(self, draws: int) -> Estimate:
        """The value of the stochastic solution: what a plan for the mean scenario loses more."""
        [plan] = self._plans_for([(self._listed or self._own("mean").draws(draws)).mean()])
        return self._extra(plan)

    def evpi(self, draws: int) -> Estimate:
        """The value of perfect information: what a plan made for each scenario itself would save.

        It is exact for up to `draws` listed scenarios. The interval takes in the solver's gaps.
        """
        exact = self._listed is not None and len(self._listed) <= draws
        cases = self._listed if exact else self._own("foresight").draws(draws)
        own, estimator = self.problem.loss(self._best, cases), Estimator(cases.weights, exact)
        known = self._solve([replace(cases[[at]], weights=np.ones(1)) for at in range(len(cases))])
        found = estimator.mean((own - [each.objective for each in known]).clip(0))
        possible = estimator.mean((own - [each.bound for each in known]).clip(0))
        return self._tidy(Estimate(found.mean, max(found.low, 0), max(found.high, possible.high)))

    def reduction(self, sizes: Sequence[int], draws: int) -> list[dict[str, float]]:
        """By size, what the plan for a reduced set and for a random one of that size lose more."""
        listed = self._listed is not None and len(self._listed) <= _MOST_TO_REDUCE
        pool = self._listed if listed else self._own("pool").draws(min(draws, _MOST_TO_REDUCE))
        sizes = sorted({size for size in sizes if size < len(pool)})
        random = self._plans_for([self._own(f"few {size}").draws(size) for size in sizes])
        plans = [self.plan, *random]
        reduced = self._plans_for([reduce_scenarios(self.problem, pool, plans, it) for it in sizes])
        return [
            {"scenarios": size, "of": len(pool)}
            | self._extra(chosen).named("reduced")
            | self._extra(at_random).named("random")
            for size, chosen, at_random in zip(sizes, reduced, random, strict=True)
        ]

    @cached_property
    def _listed(self) -> Any:
        return support_of(self.hazard)

    @cached_property
    def _scenarios(self) -> Any:
        return scoring_set(self.stream, self.draws)

    @cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self._scenarios.weights, self._listed is not None)

    @cached_property
    def _losses(self) -> Floats:
        return self.problem.loss(self.plan, self._scenarios)

    @cached_property
    def _whole(self) -> Solution:
        return self._solve([self._listed])[0]

    @cached_property
    def _best(self) -> Plan:
        """The best plan known. Only with listed scenarios can another be shown to be better."""
        if self._listed is None:
            return self.plan
        is_best = self._estimator.average(self._losses) <= cast(float, self._whole.objective)
        return self.plan if is_best else cast(Plan, self._whole.plan)

    @cached_property
    def _best_losses(self) -> Floats:
        return self.problem.loss(self._best, self._scenarios)

    def _extra(self, plan: Plan) -> Estimate:
        extra = self.problem.loss(plan, self._scenarios) - self._best_losses
        return self._tidy(self._estimator.mean(extra))

    def _tidy(self, difference: Estimate) -> Estimate:
        """Without what is only rounding, beside the losses."""
        crumb = _CRUMB * float(abs(self._losses).max())
        return Estimate(*(each if abs(each) > crumb else 0.0 for each in difference))

    def _solve(self, sets: Sequence[Any]) -> Sequence[Solution]:
        self.solutions.extend(found := self.solver(sets))
        return found

    def _plans_for(self, sets: Sequence[Any]) -> list[Plan]:
        return [cast(Plan, each.plan) for each in self._solve(sets)]

    def _own(self, name: str) -> Stream:
        return Stream.named(self.hazard, self.seed, name)
