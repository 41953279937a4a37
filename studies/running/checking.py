"""The command `check`: a plan file's rules, its claims, and its standing against a baseline."""

import inspect
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...evaluators import Check, check_plan
from ...evaluators.checks.claims import Auditor, Measure, Outcome
from ...evaluators.checks.regression import regressions, stored_scores, unpaired
from ...evaluators.comparing import Draws
from ...evaluators.execution.tasks import Progress, no_progress
from ...evaluators.scores.scoring import scoring_set, scoring_stream
from ...optim import Context
from ...scenarios import InputError, InputWarning, Plan
from ...scenarios.files.planfile import Claims, about, plan_in, read_document
from ...scenarios.settings import Amount, Limit, Natural, checked
from ...sim import DiscreteHazard, Hazard, Stream
from ...sim.hazard import support_of
from ..definition.policy import Optimized
from ..definition.study import Study, StudyLike, as_study
from .session import Session

PlanLike = str | Path | Mapping[str, Any]
_USUAL_DRAWS = (100, 200, 1000, 2000)  # the built-in defaults that are quick enough to try
_MOST_FRESH = 200_000  # draws on which a claimed mean is tested; they are held at once
_RIVAL_GAP = 1e-5  # as tight as the tolerance with which claims are compared


@checked
def check(
    study: StudyLike,
    plan: PlanLike,
    *,
    draws: Draws | None = None,
    seed: Natural | None = None,
    claims: bool = True,
    rival_seconds: Limit = 10,
    baseline: Path | dict[str, Any] | None = None,
    tolerance: Amount = 0,
    progress: Progress = no_progress,
) -> Check:
    """Check a plan against the problem's rules, its own claims and a baseline, and score it.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    plan
        A plan file, or its content as `solve` returns it. The file may be a table.
    draws, seed, progress
        As for `run`.
    claims
        Whether to test what the file claims: its objective, bound, guarantee and optimality.
    rival_seconds
        How long to look for a plan that beats a claimed bound.
    baseline
        A plan file, or an earlier `check --json`, which the plan must not fall behind.
    tolerance
        The fraction by which it may be worse than the baseline, beyond sampling noise.

    Returns
    -------
    Check
        Its `ok` says whether the plan passed every test.
    """
    study = as_study(study, draws, seed)
    document = read_document(plan, study.problem)
    given = plan_in(document, plan, study.problem)
    with about(plan):
        claimed = Claims.of(document, study.problem_type.criteria) if claims else Claims()
    stored = None if baseline is None else read_document(baseline, study.problem)
    keys = ("draws", "seed", "search_seconds", "sampling")
    settings = {key: getattr(study, key) for key in keys}
    found = check_plan(
        study.problem, given, study.hazard, study.worst_case, progress=progress, **settings
    )
    if not found.ok:
        return found
    progress("Testing claims", 0, 1)
    auditor = auditor_for(study, claimed, rival_seconds)
    if found.worst and claimed.policy not in study.training:
        auditor.remember(given, found.worst)
    outcomes = auditor.audit(given, claimed)
    if tests := study.problem_type.tests:
        outcomes = [*tests(study, given, scoring_set(study.stream, study.draws)), *outcomes]
    progress("Testing claims", 1, 1)
    if baseline is not None:
        outcomes += _against(
            Session(study, progress), given, found, baseline, stored, claimed.criterion, tolerance
        )
    return found.with_outcomes(outcomes)


def auditor_for(study: Study, claims: Claims, rival_seconds: float) -> Auditor:
    """The auditor for a plan that was made under the policy and the seed that its claims name."""
    hazard = study.training.get(claims.policy, study.hazard)
    seed = study.seed if claims.seed is None else claims.seed
    context = Context.create(
        study.problem,
        hazard,
        study.worst_case,
        seed=seed,
        name=claims.policy,
        time_limit=study.search_seconds,
    )
    return Auditor(
        study.problem,
        context,
        fresh=lambda: scoring_stream(hazard, study.seed, study.sampling).draws(
            min(study.draws, _MOST_FRESH)
        ),
        rivals=partial(_rivals, study, hazard, seed, rival_seconds),
        criteria=study.problem_type.criteria,
        samples=tuple if claims.policy else partial(_likely_samples, study, seed),
    )


def _rivals(
    study: Study, hazard: Hazard, seed: int, seconds: float, measure: Measure, claims: Claims
) -> Iterator[Plan]:
    """The plan of the problem's own optimizer for this measure; without one, of each policy."""
    tables = {"mean": study.problem_type.expected_value, **study.problem_type.rivals}
    if (table := tables.get(measure.criterion)) is None:
        if not study.problem_type.rivals:
            yield from Session(study).feasible(study.policies).values()
        return
    if not isinstance(table, Mapping):
        raise InputError(
            f"the problem type's rival for {measure.criterion!r} is {table!r}. Give one policy's "
            "table, as a dictionary."
        )
    policy = study.policy_of(table)
    assert isinstance(policy, Optimized)
    wanted: dict[str, float] = {"gap": _RIVAL_GAP}
    if measure.criterion in ("worst", "mean-worst"):
        wanted["worst_weight"] = claims.risk[0] if claims.risk else 1
    elif claims.risk and measure.criterion == "mean-cvar":
        wanted["cvar_weight"], wanted["cvar_level"] = claims.risk
    elif claims.service is not None:
        wanted["service"] = claims.service
    known = inspect.signature(policy.optimizer).parameters
    options = {**policy.options, **{key: it for key, it in wanted.items() if key in known}}
    hazard = hazard if measure.scenarios is None else DiscreteHazard(measure.scenarios, "")
    contexts = partial(
        Context.create, study.problem, hazard, study.worst_case, seed=seed, time_limit=seconds
    )
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        solved = replace(policy, options=options).solve(study.problem, contexts)
    if solved.feasible and solved.plan is not None:
        yield solved.plan


def _likely_samples(study: Study, seed: int) -> Iterator[Any]:
    """What the study's policies train on, for a plan file that does not say which one made it."""
    seen = set()
    for name, policy in study.policies.items():
        hazard = study.training.get(name, study.hazard)
        asked = policy.options.get("draws") if isinstance(policy, Optimized) else None
        if (listed := support_of(hazard)) is not None and name in study.training:
            yield listed
        for count in (
            [asked] if isinstance(asked, int) else () if listed is not None else _USUAL_DRAWS
        ):
            if (id(hazard), count) not in seen:
                seen.add((id(hazard), count))
                yield Stream.named(hazard, seed, "training").draws(count)


def _against(
    session: Session,
    plan: Plan,
    found: Check,
    baseline: PlanLike,
    stored: Any,
    criterion: str | None,
    tolerance: float,
) -> Iterator[Outcome]:
    assert found.expected is not None
    if isinstance(stored, Mapping) and "plan" in stored:
        old = plan_in(stored, baseline, session.study.problem)
        if violations := session.study.problem.violations(old):
            raise InputError(
                f"the baseline plan is infeasible. {violations[0].message} Store a new one."
            )
        scores = session.compare({"new": plan, "old": old}, precision=None)
        added, mean = (
            scores.difference("new", "old"),
            scores.column("loss", "old").average(),
        )
        bound = scores.worst["old"].bound
    else:
        before, bound = stored_scores(stored)
        added, mean = unpaired(found.expected, before), before.mean
    return regressions(added, mean, found.worst, bound, criterion, tolerance)
