"""The costliest scenario of a finite list, found by solving them all."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...scenarios import Plan
from ...scenarios.settings import Count, checked
from ...scenarios.twostage import Outcomes, TwoStage
from ..adversary import WorstCase, scope_of_list, scope_of_sample, worst_case_draws, worst_of
from ..hazard import Hazard, support_of


class ScenarioSet:
    """The uncertainty set of the hazard's listed scenarios or, if it lists none, of some draws.

    The adversary solves them all, so it is exact.

    Parameters
    ----------
    draws
        How many draws make the set, for a hazard that lists no scenarios. They are the same
        whatever the study's seed, and other draws can be worse.
    """

    @checked
    def __init__(self, *, draws: Count = 100) -> None:
        self.draws = draws

    @property
    def description(self) -> str:
        """The set in words."""
        return (
            "The worst case is the most expensive of the listed scenarios or, without a list, of "
            f"{self.draws:,} separate draws."
        )

    def scope(self, problem: TwoStage, hazard: Hazard) -> str:
        """The scenarios that it holds for `hazard`."""
        listed = support_of(hazard)
        if listed is None:
            return scope_of_sample(self.draws)
        return scope_of_list(int((listed.weights > 0).sum()))

    def adversary(self, problem: TwoStage, hazard: Hazard) -> "ListAdversary":
        """Make the exact search for `problem`."""
        return ListAdversary(problem, hazard, self.draws)


@dataclass(frozen=True, eq=False)
class ListAdversary:
    """Solves every scenario of a `ScenarioSet`."""

    problem: TwoStage
    hazard: Hazard
    draws: int

    def __call__(self, plan: Plan, *, gap: float = 0.0, time_limit: float = math.inf) -> WorstCase:
        """The worst case. It is exact, whatever `gap` and `time_limit`."""
        return worst_of(self.problem, plan, self.scenarios)

    @cached_property
    def scenarios(self) -> Outcomes:
        """The set."""
        found: Outcomes = support_of(self.hazard) or worst_case_draws(self.hazard, self.draws)
        return found[found.weights > 0]
