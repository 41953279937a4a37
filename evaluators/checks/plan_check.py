"""Check one plan: is it feasible, and what does it really lose?"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from ...scenarios import Plan, Problem, Violation
from ...scenarios.settings import Limit, Natural, checked
from ...sim import Hazard, UncertaintySet, WorstCase
from ...sim.hazard import exact_mean_of
from ..comparing import DEFAULT_DRAWS, DEFAULT_SEARCH_SECONDS, Draws, compare
from ..contracts import violations_of
from ..execution.tasks import Progress, no_progress
from ..scores.scoring import Sampling
from ..statistics.estimates import Estimate
from .claims import Outcome


@dataclass(frozen=True)
class Check:
    """The rules that a plan breaks and, if it is feasible, its mean loss and its worst case.

    Attributes
    ----------
    violations
        Each broken rule and each failed test.
    expected, worst
        The mean loss and the worst case, in the problem's unit. None for an infeasible plan.
    draws, exact
        How many draws or scenarios the mean rests on, and whether it is exact.
    outcomes
        The tests of the plan's claims and against a baseline. Each has a `rule`, a `message` and
        `passed`, which is None if the test could not be made.
    """

    violations: list[Violation]
    expected: Estimate | None = None
    worst: WorstCase | None = None
    draws: int = 0
    exact: bool = False
    outcomes: Sequence[Outcome] = ()

    @property
    def ok(self) -> bool:
        """Whether the plan breaks no rule and fails no test."""
        return not self.violations

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps the problem's rules, whatever its file claims."""
        return self.expected is not None

    @property
    def tests(self) -> list[Outcome]:
        """Each broken rule; or else that the plan is feasible, and then the `outcomes`."""
        if not self.feasible:
            return [Outcome(each.rule, False, each.message) for each in self.violations]
        return [Outcome("feasible", True, "The plan keeps every rule."), *self.outcomes]

    def with_outcomes(self, outcomes: Sequence[Outcome]) -> "Check":
        """The check of a feasible plan, after these tests."""
        failed = [Violation(each.rule, each.message) for each in outcomes if each.passed is False]
        return replace(self, violations=failed, outcomes=outcomes)

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        document: dict[str, Any] = {
            "ok": self.ok,
            "violations": [asdict(each) for each in self.violations],
        }
        document |= {"feasible": self.feasible, "tests": [each._asdict() for each in self.tests]}
        if self.expected is not None:
            document["expected"] = {
                **self.expected._asdict(),
                "exact": self.exact,
                "draws": self.draws,
            }
        if self.worst is not None:
            document["worst"] = self.worst.to_dict()
        return document


@checked
def check_plan(
    problem: Problem,
    plan: Plan,
    hazard: Hazard,
    worst_case: UncertaintySet | None = None,
    *,
    draws: Draws = DEFAULT_DRAWS,
    seed: Natural = 0,
    search_seconds: Limit = DEFAULT_SEARCH_SECONDS,
    sampling: Sampling = "plain",
    progress: Progress = no_progress,
) -> Check:
    """Check a plan against the problem's rules and, if it keeps them, score it.

    The settings are those of `compare`, and the same seed gives the same draws. A hazard that can
    work out the mean without draws gives it exactly.
    """
    if violations := violations_of(problem, plan):
        return Check(violations)
    scores = compare(
        problem,
        {"plan": plan},
        hazard,
        worst_case,
        draws=draws,
        seed=seed,
        search_seconds=search_seconds,
        sampling=sampling,
        progress=progress,
    )
    worst = scores.worst.get("plan")
    if not scores.exact and (mean := exact_mean_of(hazard, plan)) is not None:
        return Check([], Estimate(mean, mean, mean), worst, 0, True)
    expected = scores.column("loss", "plan").mean()
    return Check([], expected, worst, scores.count, scores.exact)
