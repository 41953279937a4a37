"""The costliest scenario of a finite list, found by scoring them all."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ...scenarios import Plan
from ...scenarios.relief import Needs
from ...scenarios.relief.problem import ReliefProblem
from ...scenarios.settings import Count, checked
from ..adversary import WorstCase, scope_of_list, scope_of_sample, worst_case_draws, worst_of
from ..hazard import Hazard
from ..hurricane.seasons import origin_of
from .hazards import Landfalls


class DiscreteSet:
    """The uncertainty set of the problem's own scenarios or, if it has none, of some draws.

    The adversary scores them all, so it is exact.

    Parameters
    ----------
    draws
        How many draws of the hazard make the set, for a problem without scenarios. They are the
        same whatever the study's seed, and other draws can be worse.
    """

    @checked
    def __init__(self, *, draws: Count = 100) -> None:
        self.draws = draws

    @property
    def description(self) -> str:
        """The set in words."""
        return (
            "The worst case is the most expensive scenario in your table or, without a table, in "
            f"{self.draws:,} separate draws."
        )

    def scope(self, problem: ReliefProblem, hazard: Hazard) -> str:
        """The scenarios that it holds for `problem`."""
        if problem.planned:
            return scope_of_list(len(problem.planned), "planning scenario")
        if isinstance(hazard, Landfalls):
            return scope_of_sample(self.draws, f"{origin_of(hazard.source)} storm")
        return scope_of_sample(self.draws)

    def adversary(self, problem: ReliefProblem, hazard: Hazard) -> "DiscreteAdversary":
        """Make the exact search for `problem`, which draws from `hazard` if it must."""
        return DiscreteAdversary(problem, hazard, self.draws)


@dataclass(frozen=True, eq=False)
class DiscreteAdversary:
    """Scores every scenario of a `DiscreteSet`."""

    problem: ReliefProblem
    hazard: Hazard
    draws: int

    def __call__(self, plan: Plan, *, gap: float = 0.0, time_limit: float = math.inf) -> WorstCase:
        """The worst case. It is exact, whatever `gap` and `time_limit`."""
        worst = (found := worst_of(self.problem, plan, self.scenarios)).scenarios
        scenario = {
            "scenario": worst.name[0],
            "people": float(worst.people.sum()),
            "unserved": float(self.problem.unserved(plan, worst)[0]),
            "summary": found.scenario["summary"],
        }
        return replace(found, scenario=scenario)

    @cached_property
    def scenarios(self) -> Needs:
        """The set."""
        return self.problem.planned or worst_case_draws(self.hazard, self.draws)
