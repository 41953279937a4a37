"""Compare plans on common draws, in the worst case, and in the engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated

import pandas as pd
from pydantic import Field

from ..scenarios import InputError, Plan, Problem
from ..scenarios.settings import Limit, Natural, checked
from ..sim import Adversary, Engine, Hazard, UncertaintySet, WorstCase
from ..sim.hazard import support_of
from .annual import upfront_loss
from .comparison import Comparison, TalliedComparison
from .contracts import check_loss, checked_worst, violations_of
from .execution.executors import Workers
from .execution.tasks import Progress, Tasks, no_progress, open_executor
from .scores.replications import simulate, with_approximations
from .scores.scoring import Sampling, Scorer, scoring_stream
from .scores.tallying import MOST_HELD, tally
from .simulated import MeasureBasis
from .statistics.coverage import outside
from .statistics.estimates import RISK

Draws = Annotated[int, Field(ge=2)]  # an interval needs two
Precision = Annotated[float, Field(gt=0, lt=1)]
DEFAULT_DRAWS, DEFAULT_MAX_DRAWS = 10_000, 2_000_000
DEFAULT_REPLICATIONS = 200
DEFAULT_SEARCH_SECONDS = 120.0


@dataclass(frozen=True)
class Scoring:
    """How plans are scored. These are the settings of `compare`, and keys of a study."""

    draws: int
    seed: int
    replications: int
    search_seconds: float
    sampling: Sampling
    precision: float | None
    max_draws: int


@checked
def compare(
    problem: Problem,
    plans: Mapping[str, Plan],
    hazard: Hazard,
    worst_case: UncertaintySet | None = None,
    engine: Engine | None = None,
    *,
    draws: Draws = DEFAULT_DRAWS,
    seed: Natural = 0,
    replications: Natural = DEFAULT_REPLICATIONS,
    search_seconds: Limit = DEFAULT_SEARCH_SECONDS,
    sampling: Sampling = "plain",
    precision: Precision | None = None,
    max_draws: Draws = DEFAULT_MAX_DRAWS,
    workers: Workers = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Comparison:
    """Score plans on the same fresh draws of a hazard, in the worst case, and in an engine.

    A hazard that lists its scenarios is scored on all of them instead, exactly. The numbers depend
    neither on the order of the plans nor on where the work is done.

    Parameters
    ----------
    problem, hazard
        The problem, and the distribution of its scenarios.
    plans
        Feasible plans, by the name of their policy.
    worst_case, search_seconds
        An uncertainty set in which to find each plan's worst case, and the time for each.
    engine, replications
        A simulation of the response, and how often to run it for each plan.
    draws, seed
        How many draws to score on, and the seed from which they follow.
    sampling
        "importance" draws severe events more often, and weights them down.
    precision, max_draws
        With `precision`, the draws double until each mean is known to that fraction, or until
        there are `max_draws`. The intervals allow for that.
    workers, scheduler
        How many local processes do the work, or else the address of a Dask scheduler.
    progress
        Called with the name of a stage, how much of it is done, and how much there is.
    """
    scoring = Scoring(draws, seed, replications, search_seconds, sampling, precision, max_draws)
    with open_executor(workers, scheduler) as executor:
        tasks = Tasks(progress, executor)
        return compare_with(tasks, scoring, problem, plans, hazard, worst_case, engine)


def compare_with(
    tasks: Tasks,
    scoring: Scoring,
    problem: Problem,
    plans: Mapping[str, Plan],
    hazard: Hazard,
    worst_case: UncertaintySet | None,
    engine: Engine | None = None,
) -> Comparison:
    """`compare`, on an executor that is open already, and perhaps with a cache."""
    for name, plan in plans.items():
        if violations := violations_of(problem, plan):
            raise InputError(f"The plan of {name!r} is infeasible. {violations[0].message}")
        check_loss(problem, plan, hazard)
    scorer, worst = Scorer(problem, plans), {}
    if worst_case is not None and plans:
        search = _Search(problem, hazard, worst_case, scoring.search_seconds)
        worst = _worst_cases(search, plans, tasks)
        scorer = Scorer(problem, plans, partial(outside, worst_case, search.adversary), worst_case)
    played, basis = pd.DataFrame({"replication": [], "policy": []}), MeasureBasis()
    if (support := support_of(hazard)) is None:
        scores = _sample(scorer, worst, hazard, scoring, tasks)
    else:
        losses, _, marks = scorer.on(support)
        scores = Comparison(losses, worst, played, support.probabilities, outside=marks)
    if engine is not None and scoring.replications and plans:
        played, basis = _play(engine, plans, scoring, tasks)
    return scores.with_engine(played, basis)


@dataclass(frozen=True, eq=False)
class _Search:
    """Finds a plan's worst case, in any process."""

    problem: Problem
    hazard: Hazard
    worst_case: UncertaintySet
    seconds: float

    @cached_property
    def adversary(self) -> Adversary:
        return self.worst_case.adversary(self.problem, self.hazard)

    def __call__(self, plan: Plan) -> WorstCase:
        return checked_worst(self.adversary(plan, time_limit=self.seconds))


def _worst_cases(search: _Search, plans: Mapping[str, Plan], tasks: Tasks) -> dict[str, WorstCase]:
    every = list(plans.values())
    distinct = [plan for at, plan in enumerate(every) if plan not in every[:at]]
    found = tasks.each("Proving worst cases", [partial(search, plan) for plan in distinct])
    return {name: found[distinct.index(plan)] for name, plan in plans.items()}


def _play(
    engine: Engine, plans: Mapping[str, Plan], scoring: Scoring, tasks: Tasks
) -> tuple[pd.DataFrame, MeasureBasis]:
    basis = MeasureBasis.declared_by(engine, plans)
    played = simulate(engine, plans, scoring.seed, scoring.replications, tasks)
    basis.check(played)
    if (approximation := getattr(engine, "approximation", None)) is not None:
        # Not the draws that `precision` ends with, which depend on the other policies.
        counts = scoring.replications, scoring.draws
        basis = with_approximations(basis, approximation, plans, scoring.seed, *counts, tasks)
    return played, basis


def _sample(
    scorer: Scorer, worst: Mapping[str, WorstCase], hazard: Hazard, scoring: Scoring, tasks: Tasks
) -> Comparison:
    """The scores on as many draws as it takes, with the risk that is left for their intervals.

    Look k takes 1 / (k (k + 1)) of the risk. That sums to 1, so it is safe to stop at any look.
    """
    stream = scoring_stream(hazard, scoring.seed, scoring.sampling)
    draws, precision, scored, look = scoring.draws, scoring.precision, None, 1
    while True:
        risk = RISK if precision is None else RISK / (look * (look + 1))
        if not scorer.plans:  # nothing is scored, so there is nothing to tally
            draws = min(draws, MOST_HELD)
        if draws <= MOST_HELD:
            losses, weights, marks = scored = scorer.over(stream, draws, tasks, scored)
            scores = Comparison(losses, worst, pd.DataFrame(), None, weights, risk, marks)
        else:
            upfront = {name: upfront_loss(scorer.problem, it) for name, it in scorer.plans.items()}
            tallied = tally(scorer, stream, draws, worst, upfront, tasks)
            scores = TalliedComparison(
                tallied, worst, risk, partial(scorer.over, stream, draws, Tasks())
            )
        if precision is None or scores.knows(precision) or draws >= scoring.max_draws:
            return scores
        draws, look = min(2 * draws, scoring.max_draws), look + 1
