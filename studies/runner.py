"""The commands, as Python calls. Each takes a `Study`, or what `load_study` takes."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..evaluators import Check, check_plan, compare
from ..evaluators.comparison import Draws
from ..evaluators.scoring import scoring_stream
from ..evaluators.tasks import Progress, no_progress
from ..optim import Context
from ..scenarios import InputError, InputWarning, read_plan
from ..scenarios.errors import listing, suggest
from ..scenarios.settings import Count, Natural, checked
from ..sim.hazard import support_of
from .manifest import make_manifest
from .output import SAMPLE_SUFFIXES, draws_frame, to_json, write_draws, write_text
from .policy import FixedPlan
from .results import Results
from .study import Study, load_study

StudyLike = Study | str | Path | Mapping[str, Any]


@checked
def run(
    study: StudyLike,
    *,
    out: Path | None = None,
    draws: Draws | None = None,
    seed: Natural | None = None,
    workers: Count = 1,
    progress: Progress = no_progress,
) -> Results:
    """Solve every policy and compare the plans. With `out`, write the result folder there.

    A policy that fails, or whose plan is infeasible, keeps its row but gets no scores.
    """
    from .folder import claim_folder, save_results
    from .report import draw_maps

    study = _open(study, draws, seed)
    if not study.policies:
        raise InputError(
            f"{study.document.place}: there are no policies. Add a table such as "
            '[policies.nothing] with optimizer = "none".'
        )
    # What is wrong with a plan file or the folder should show before any long solve.
    fixed = [name for name, policy in study.policies.items() if isinstance(policy, FixedPlan)]
    solved = {name: solve(study, name) for name in fixed}
    manifest = make_manifest(study)
    if out:
        claim_folder(out)
    plans = {
        name: solved.get(name) or solve(study, name, progress=progress) for name in study.policies
    }

    feasible = {name: plan["plan"] for name, plan in plans.items() if is_feasible(plan)}
    comparison = compare(
        study.problem,
        feasible,
        study.hazard,
        study.worst_case,
        study.engine,
        draws=study.draws,
        seed=study.seed,
        replications=study.replications,
        search_seconds=study.search_seconds,
        workers=workers,
        progress=progress,
    )
    if (scenarios := support_of(study.hazard)) is None:
        scenarios = scoring_stream(study.hazard, study.seed).draws(study.draws)
    frame, find = draws_frame(scenarios), study.kit.findings
    if comparison.exact:
        frame["probability"] = scenarios.probabilities
    findings = find(study, feasible, scenarios) if find else {}
    results = Results(manifest, plans, comparison, frame, findings)
    if out:
        progress("Writing the report", 0, 1)
        save_results(results, draw_maps(study, results), out)
        progress("Writing the report", 1, 1)
    return results


@checked
def solve(
    study: StudyLike,
    policy: str,
    *,
    out: Path | None = None,
    seed: Natural | None = None,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """One policy's plan, as the content of a plan file. A feasible one is written to `out`."""
    study = _open(study, None, seed)
    if policy not in study.policies:
        hint = suggest(policy, study.policies) if study.policies else f"Add [policies.{policy}]."
        raise InputError(f"{study.document.place}: there is no policy {policy!r}. {hint}")
    chosen = study.policies[policy]
    progress(f"Solving {policy}", 0, 1)
    if isinstance(chosen, FixedPlan):
        document = chosen.read(study.problem)
    else:
        context = Context.create(
            study.problem,
            study.training.get(policy, study.hazard),
            study.worst_case,
            seed=study.seed,
            name=policy,
            time_limit=chosen.time_limit,
        )
        document = chosen.solve(study.problem, context)
        if document["status"] == "feasible" and not context.time_left:
            message = f"{policy} ran out of time. 'policies.{policy}.time_limit' gives it more."
            warnings.warn(message, InputWarning, stacklevel=2)
    progress(f"Solving {policy}", 1, 1)
    if out and is_feasible(document):
        write_text(out, to_json(document))
    return document


@checked
def check(
    study: StudyLike,
    plan: str | Path | Mapping[str, Any],
    *,
    draws: Draws | None = None,
    seed: Natural | None = None,
    progress: Progress = no_progress,
) -> Check:
    """Check a plan file, or its content, against the rules, and score it if it is feasible."""
    study = _open(study, draws, seed)
    return check_plan(
        study.problem,
        read_plan(plan, study.problem),
        study.hazard,
        study.worst_case,
        draws=study.draws,
        seed=study.seed,
        search_seconds=study.search_seconds,
        progress=progress,
    )


@checked
def sample(
    study: StudyLike,
    *,
    draws: Count | None = None,
    seed: Natural | None = None,
    out: Path | None = None,
) -> pd.DataFrame:
    """The draws on which `run` scores, one to a row. `out` is a .csv, .parquet or .geojson file."""
    if out and out.suffix.lower() not in SAMPLE_SUFFIXES:
        raise InputError(f"{out}: the format is unknown. End it in {listing(SAMPLE_SUFFIXES)}.")
    study = _open(study, draws, seed)
    scenarios = scoring_stream(study.hazard, study.seed).draws(study.draws)
    frame = draws_frame(scenarios)
    if out:
        write_draws(out, frame, scenarios)
    return frame


def is_feasible(plan_file: Mapping[str, Any]) -> bool:
    """Whether a policy gave a plan that can be scored."""
    return plan_file["status"] in ("optimal", "feasible")


def _open(source: StudyLike, draws: int | None, seed: int | None) -> Study:
    study = source if isinstance(source, Study) else load_study(source)
    return replace(study, draws=draws or study.draws, seed=study.seed if seed is None else seed)
