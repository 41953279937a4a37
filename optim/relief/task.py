"""What a relief optimizer has to solve, and the exact value of a design.

    value = fixed cost + w max_s Q_s + (1 - w) sum_s P_s Q_s

Q_s is the least cost of serving all people in scenario s, P_s its probability, and w is
`risk.weight`. The value is infinite if anyone cannot be served. `extensive` has the whole model.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...scenarios import InputError
from ...scenarios.relief import Needs
from ...scenarios.relief.diagnosis import why_infeasible
from ...scenarios.relief.network import Design
from ...scenarios.relief.problem import ReliefProblem
from ...scenarios.relief.recourse import Recourse
from ..protocol import Context, Solution
from ..risk import Risk
from ..solvers.clock import LAST_PRICING
from .greedy import cheapest_first

DEFAULT_DRAWS = 100  # more give a safer design, but each one is solved to evaluate it


class Result(NamedTuple):
    """The best design found, its objective, and a bound on all others.

    The objective is infinite if there was no time to find it.
    """

    design: Design
    objective: float
    bound: float


Method = Callable[["Task", float, float], Result]
"""An exact method. It takes a task, the gap as a fraction, and a time of `time.monotonic`."""


@dataclass(frozen=True, eq=False)
class Task:
    """Serve all of `needs`, at the least fixed cost plus `risk` of the scenarios' costs."""

    problem: ReliefProblem
    needs: Needs
    risk: Risk

    @classmethod
    def of(
        cls, problem: ReliefProblem, context: Context, weight: float, draws: int | None = None
    ) -> "Task":
        """On the problem's own scenarios or, if it has none, on training draws."""
        if problem.planned is None:
            return cls(
                problem, context.scenarios(draws, DEFAULT_DRAWS, in_time=True), Risk(weight, 1)
            )
        if draws is not None:
            raise InputError("'draws' is for a problem without 'scenarios'. Remove one of them.")
        return cls(problem, problem.planned, Risk(weight, 1))

    @cached_property
    def recourses(self) -> list[Recourse]:
        """One for each scenario."""
        rows = zip(self.needs.people, self.needs.days, strict=True)
        return [Recourse.insisting(self.problem.network, people, days) for people, days in rows]

    @cached_property
    def largest_first(self) -> list[int]:
        """The scenarios, by their need of supplies."""
        return list(np.argsort(-self.needs.severity(), kind="stable").tolist())

    def covers(self, design: Design) -> bool:
        """Whether the open suppliers reach every destination that they have to."""
        return bool((self.problem.must_reach() @ design.suppliers > 0).all())

    def value(self, design: Design, deadline: float = math.inf) -> float:
        """The objective. It is infinite for an infeasible design, or once `deadline` has passed."""
        costs = np.zeros(len(self.needs))
        for at in self.largest_first:
            enough = costs.max() if self.risk.weight == 1 else -math.inf
            try:
                response = self.recourses[at].respond(design, enough, deadline)
            except TimeoutError:
                return math.inf
            if not self.recourses[at].serves_all(response) or not self.covers(design):
                return math.inf
            costs[at] = response.cost
        fixed_cost = self.problem.network.fixed_cost(design)
        return fixed_cost + self.risk.of(costs, self.needs.probabilities)

    @cached_property
    def first_design(self) -> Design | None:
        """A quick design that serves everybody, unless none does."""
        critical = self.largest_first[:1]

        def serves(design: Design) -> bool:
            return self.covers(design) and all(
                self.recourses[at].can_serve(design) for at in critical
            )

        while design := cheapest_first(self.problem.network, self.needs, serves):
            others = (at for at in self.largest_first if at not in critical)
            failing = next((at for at in others if not self.recourses[at].can_serve(design)), None)
            if failing is None:
                return design
            critical.insert(0, failing)
        return None

    def prove(self, method: Method, gap: float, context: Context) -> Solution:
        """The solution of an exact method, in the time that `context` has left."""
        deadline = context.deadline()
        if self.first_design is None:
            return self._refusal()
        design, objective, bound = method(self, gap, deadline)
        if math.isinf(objective):
            design = self.first_design
            objective = self.value(design, deadline + LAST_PRICING)
        plan = self.problem.plan(design)
        if math.isinf(objective):
            return self._stated(Solution(plan, bound=bound))
        return self._stated(Solution.bounded(plan, objective, min(bound, objective), gap, None))

    def guess(self) -> Solution:
        """The `first_design`, with no bound."""
        if (design := self.first_design) is None:
            return self._refusal()
        return self._stated(Solution(self.problem.plan(design), self.value(design)))

    def _refusal(self) -> Solution:
        reason = why_infeasible(self.problem, self.needs) or "No plan can serve everybody."
        return Solution(None, status="infeasible", message=reason)

    def _stated(self, found: Solution) -> Solution:
        if self.problem.planned is None and self.risk.weight == 1:
            # The worst of a sample is no guarantee.
            return replace(found, criterion="mean-worst", risk=(1, 1))
        if not self.risk.weight and self.problem.has_low_penalty:
            # This mean serves everybody, so it is not the mean that scoring gives.
            return replace(found, criterion="mean-worst", risk=(0, 1))
        return self.risk.stated(found)
