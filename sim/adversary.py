"""What an uncertainty set and its adversary must provide, and what the adversary returns."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from ..scenarios import Plan, Problem
from ..scenarios.errors import counted
from ..scenarios.sets import summary_of
from .hazard import Hazard, Stream, seed_of

ROUNDING = 1e-12  # relative. Losses this close are one sum taken in two orders, and count as equal
_ANY_SET = "the scenarios in the study's uncertainty set"


@dataclass(frozen=True)
class WorstCase:
    """The worst scenario that an adversary found for a plan, and a bound on any worse one.

    The true worst case lies between `loss` and `bound`. It is proven when the two are equal.

    Attributes
    ----------
    loss
        The plan's loss in that scenario, in the problem's unit, as `problem.loss` gives it.
    bound
        No scenario of the uncertainty set costs more. It equals `loss` once the search is complete,
        and is `math.inf` for a search that proves nothing.
    scenario
        The scenario as plain data, in the user's names and coordinates. It is stored with the
        results as JSON. `Scenarios.describe()` gives a default. Its key "summary", if it has one,
        says in a short phrase which scenario it is.
    scenarios
        The same scenario as a scenario set of one row, which `problem.loss` can score. Optimizers
        and maps use it. It is not stored, so it is None in results that are read back.
    """

    loss: float
    bound: float
    scenario: dict[str, Any]
    scenarios: Any = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The loss, the bound and the scenario, as plain data."""
        return {"loss": self.loss, "bound": self.bound, "scenario": self.scenario}


class Adversary(Protocol):
    """Finds the scenario of an uncertainty set in which a feasible plan loses most.

    An adversary is any callable `(plan, *, gap, time_limit) -> WorstCase`. It solves

        maximize  loss(plan, s)  over the scenarios s of the set

    for one problem, and is made by `UncertaintySet.adversary`. The framework calls it to score each
    plan, and a robust optimizer calls it many times, through its context. `UncertaintySet` has an
    example.

    Notes
    -----
    An adversary may have one of two more members, which tell whether a draw lies in the set.
    `conservatism` uses them to report the set's coverage, and to fit a set to a wanted coverage.

    - `sizes(scenarios)` returns a dict with an array for each setting that limits the set. The
      array holds, for each draw, the least value of that setting at which the set holds the draw,
      or infinity if there is none. Each key must be an attribute of the uncertainty set.
    - `scenarios` is the whole set, if that is a finite list. To be fitted to a coverage, the
      uncertainty set needs a setting `draws` that is the length of the list.
    """

    def __call__(self, plan: Plan, *, gap: float = 0.0, time_limit: float = math.inf) -> WorstCase:
        """Search for the worst scenario of a plan.

        Parameters
        ----------
        plan
            A feasible plan of the problem.
        gap
            The search may stop once `bound` is at most `loss * (1 + gap)`.
        time_limit
            Seconds. When they are up, the search returns the worst scenario so far, with a bound
            that is still valid. An adversary that is always quick may ignore both limits.

        Returns
        -------
        WorstCase
            The scenario, its loss, and the bound.
        """


class UncertaintySet(Protocol):
    """The scenarios that a worst case ranges over, whatever their probabilities.

    A problem names its uncertainty set in its `ProblemType`. The keyword-only parameters of the
    constructor are the keys of a study's `[worst_case]` table, and are checked against their
    annotations. Keep each as an attribute of the same name: optimizers read them from
    `context.worst_case`. A problem without a set of its own gets `SupportSet`.

    Notes
    -----
    A set may have a method `scope(problem, hazard)`. It returns a short noun phrase for the
    scenarios that the set holds in one study, to follow "the worst of", such as "all floods up to
    8 feet". Results show it beside each worst case.

    Examples
    --------
    The worst of a fixed list of draws, for any problem:

    ```python
    import math

    from hazardbench.sim import Stream, WorstCase


    class WorstDraw:
        def __init__(self, *, draws: int = 100):
            self.draws = draws
            self.description = f"The worst case is the worst of {draws} draws."

        def adversary(self, problem, hazard):
            scenarios = Stream.named(hazard, 0, "worst draw").draws(self.draws)

            def search(plan, *, gap=0.0, time_limit=math.inf):
                losses = problem.loss(plan, scenarios)
                worst, loss = scenarios[[losses.argmax()]], float(losses.max())
                return WorstCase(loss, loss, worst.describe(), worst)

            return search
    ```
    """

    @property
    def description(self) -> str:
        """A sentence for the report that says which scenarios the set holds."""

    def adversary(self, problem: Any, hazard: Hazard) -> Adversary:
        """Make the search of this set for one problem.

        Parameters
        ----------
        problem
            The problem whose plans will be searched.
        hazard
            The study's hazard, for a set that is made of its scenarios or draws. Others ignore it.

        Returns
        -------
        Adversary
            A callable that takes a plan, and returns its `WorstCase`.
        """


def summary_of_worst(worst: WorstCase) -> str:
    """Which scenario a worst case is, in a short phrase: its name, or else what happens in it.

    It needs only what a result folder stores.
    """
    return summary_of(worst.scenario)


def scope_of(uncertainty_set: UncertaintySet, problem: Any, hazard: Hazard) -> str:
    """The scenarios that the set holds in one study, as a noun phrase to follow "the worst of"."""
    for owner in type(uncertainty_set).__mro__:
        if callable(scope := vars(owner).get("scope")):
            return str(scope(uncertainty_set, problem, hazard))
        if {"adversary", "description"} & vars(owner).keys():
            break  # it changes the set, so an inherited scope may be untrue
    return _ANY_SET


def describe_set(uncertainty_set: UncertaintySet, problem: Any, hazard: Hazard) -> str:
    """A sentence on the set as it is in one study, or else the set's general description."""
    scope = scope_of(uncertainty_set, problem, hazard)
    is_known = scope != _ANY_SET
    return f"The worst case is the worst of {scope}." if is_known else uncertainty_set.description


def worst_of(problem: Problem, plan: Plan, scenarios: Any) -> WorstCase:
    """The costliest of some scenarios, which is exact for the set of just those."""
    losses = problem.loss(plan, scenarios)
    worst = replace(scenarios[[int(losses.argmax())]], weights=np.ones(1))
    return WorstCase(float(losses.max()), float(losses.max()), worst.describe(), worst)


def scope_of_list(count: int, noun: str = "listed scenario") -> str:
    """The scope of a set that holds all scenarios of a list."""
    return f"the one {noun}" if count == 1 else f"the {count:,} {noun}s"


def scope_of_sample(count: int, noun: str = "draw") -> str:
    """The scope of a set of `worst_case_draws`."""
    return f"a sample of {counted(count, noun)}"


def worst_case_draws(hazard: Hazard, count: int) -> Any:
    """Draws for a set that is a finite list. They are the same whatever a study's seed."""
    return Stream(hazard, seed_of("worst case")).draws(count)
