"""The quality of a stochastic plan."""

import inspect
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import pandas as pd

from ...evaluators import Comparison, Estimate
from ...evaluators.quality import Quality, Solver
from ...optim import Context, Solution
from ...scenarios import InputError, Plan, Problem
from ...scenarios.errors import command_line, listing
from ...scenarios.settings import checked
from ...sim import DiscreteHazard, UncertaintySet
from ...sim.hazard import support_of
from ..definition.analysis_settings import QualitySettings
from ..definition.policy import Optimized
from ..definition.study import StudyLike
from ..reporting.analyses import quality as wording
from ..reporting.analysis import Analysis, check_suffix
from ..running.session import PolicyError, Session
from .reference import default_reference, own_reference

_POOL = 1000  # draws from which the mean scenario is taken, and which reduction chooses among
_EXACT_GAP = 1e-6
# A sampled hazard takes over a hundred solves, whose gaps then widen the intervals.
_SAMPLED_GAP, _SAMPLED_SECONDS = 1e-3, 3.0
_LOOSE_GAP = 0.01  # a plan this far from its bound could make up much of a VSS
_REDUCED_SIZES = (5, 10, 20, 50)


@checked
def quality(
    study: StudyLike, policy: str | None = None, *, out: Path | None = None, **options: Any
) -> Analysis:
    """A plan's optimism and optimality gap, VSS, EVPI, and the cost of planning on few scenarios.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    policy
        The policy to assess. The default is the one that minimizes the mean loss.
    out
        An .html page, or a .json or .csv file, to write.
    **options
        `draws`, `seed`, `workers`, `scheduler` and `progress`, as for `run`.
    """
    check_suffix(out)
    with Session.open(study, options) as session:
        return assess(session, session.study.settings("quality", policy=policy)).saved(out)


def assess(session: Session, settings: QualitySettings) -> Analysis:
    """The analysis that `settings` describe."""
    study = session.study
    if (name := settings.policy or own_reference(study)) is None:
        raise InputError(
            "say which policy to assess. --policy, or 'quality.policy', takes: "
            f"{listing(session.names())}. For the first, add "
            + command_line("--policy", session.names()[0])
        )
    plan = session.plan(name)
    scores = session.compare({name: plan}, worst_case=None)
    mean = scores.column("loss", name).mean()
    row: dict[str, Any] = {"policy": name, **mean.named("mean"), **_optimism(session, name, scores)}
    reduced, gaps = [], list[float]()
    if solve := _solver(session, settings, plan):
        judge = Quality(
            study.problem, plan, study.stream, scores.count, study.hazard, study.seed, solve
        )
        gap = judge.gap(settings.batches, settings.batch_draws)
        vss, evpi = judge.vss(_POOL), judge.evpi(settings.foresight_draws)
        row |= gap.named("gap") | vss.named("vss") | evpi.named("evpi")
        row |= {"optimum_low": mean.low - gap.high, "optimum_high": mean.high}
        sizes = _REDUCED_SIZES if settings.reduce_to is None else settings.reduce_to
        reduced = judge.reduction(sizes, _POOL)
        gaps = [each.gap or 0 for each in judge.solutions]
    findings = {"quality": wording.assessment(row, study.unit, scores.exact)}
    if reduced:
        findings["quality_reduction"] = wording.reduction(pd.DataFrame(reduced), study.unit)
    cautions = [] if solve else [wording.NO_SOLVER]
    if max(gaps, default=0) > _LOOSE_GAP:
        cautions.append(wording.loose(sum(it > _LOOSE_GAP for it in gaps), len(gaps), max(gaps)))
    return session.analysis(findings, values=row | {"exact": scores.exact}, cautions=cautions)


def optimism(session: Session, comparison: Comparison) -> Analysis:
    """For each policy that trained on draws, its mean on those against that on fresh ones."""
    rows = [
        {"policy": name, **found}
        for name in comparison.names
        if (found := _optimism(session, name, comparison))
    ]
    return session.analysis({"optimism": wording.optimism(pd.DataFrame(rows))} if rows else {})


def _optimism(session: Session, name: str, scores: Comparison) -> dict[str, float]:
    if not (seen := session.solve(name).training_draws) or name in session.study.training:
        return {}
    training = session.contexts(name, cast(Optimized, session.policy(name)))().draws(seen)
    own = float(training.probabilities @ session.study.problem.loss(session.plan(name), training))
    more = Estimate(*(each - own for each in scores.column("loss", name).mean()))
    return {"training_draws": seen, "in_sample": own, **more.named("optimism")}


def _solver(session: Session, settings: QualitySettings, plan: Plan) -> Solver | None:
    """What solves for other scenarios, if anything can."""
    study, default = session.study, default_reference(session.study)
    if default is None:
        return None
    optimizer: Any = partial(default.optimizer, **default.options)
    if study.problem_type.least_mean and not (
        optimizer := study.problem_type.least_mean(study.problem, study.hazard)
    ):
        return None
    exact = support_of(study.hazard) is not None
    gap = (_EXACT_GAP if exact else _SAMPLED_GAP) if settings.gap is None else settings.gap
    seconds = settings.time_limit or (default.time_limit if exact else _SAMPLED_SECONDS)
    one = partial(_solve, study.problem, study.worst_case, study.seed, seconds, plan)
    tasks = session.tasks_for(default)
    with suppress(TypeError):  # an optimizer need not have this option
        inspect.signature(optimizer).bind_partial(gap=gap)
        optimizer = partial(optimizer, gap=gap)
    stage = "Solving for other scenarios"
    return lambda sets: tasks.each(stage, [partial(one, optimizer, it) for it in sets])


def _solve(
    problem: Problem,
    worst_case: UncertaintySet,
    seed: int,
    seconds: float,
    assessed: Plan,
    optimizer: Any,
    scenarios: Any,
) -> Solution:
    hazard = DiscreteHazard(scenarios, "")
    context = Context.create(problem, hazard, worst_case, seed=seed, time_limit=seconds)
    solution: Solution = optimizer(problem, context)
    if solution.plan is None or solution.bound is None:
        raise PolicyError(
            f"a solve gave no plan with a bound in {seconds:g} s. Raise 'quality.time_limit'."
        )
    if solution.status != "optimal":  # then the assessed plan may be the better one
        own = float(scenarios.probabilities @ problem.loss(assessed, scenarios))
        if solution.objective is None or own < solution.objective:
            return replace(solution, plan=assessed, objective=own)
    return solution
