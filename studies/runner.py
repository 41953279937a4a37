"""The commands, as Python calls. Each takes a `Study`, or what `load_study` takes."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..evaluators.annual import upfront_loss
from ..evaluators.execution.tasks import Progress, no_progress
from ..evaluators.scores.parquet import as_arrow
from ..evaluators.scores.scoring import DRAWS, scoring_set
from ..evaluators.scores.tallying import MOST_HELD, PART
from ..optim.plugins.command import Command
from ..scenarios import InputError
from ..scenarios.limits import check_draws
from ..scenarios.settings import Count, Natural, checked
from ..sim import Stream
from ..sim.hazard import support_of
from .analyses.selection import cautions_of, in_a_run
from .definition.policy import FixedPlan
from .definition.study import Study, StudyLike, as_study
from .reporting.analysis import check_suffix
from .reporting.evidence import against_record
from .reporting.results import Results
from .running.decisions import find_baseline, table_of
from .running.provenance import make_manifest
from .running.reuse import PLAN
from .running.session import Session
from .running.workspace import Workspace, claim
from .storage.draws import (
    SAMPLE_SUFFIXES,
    check_disk,
    draws_frame,
    in_chunks,
    numbered_tables,
    write_draws,
)
from .storage.folder import format_for, holds_other_results, save_results
from .storage.plans import check_plan_path, write_plan


@checked
def run(
    study: StudyLike, *, out: Path | None = None, fresh: bool = False, **options: Any
) -> Results:
    """Solve every policy of a study, and compare the plans on draws that none of them has seen.

    A policy that fails, or whose plan is infeasible, keeps its row but gets no scores.

    Parameters
    ----------
    study
        A `Study`, a TOML file, the name of a built-in study, or a mapping with a study's keys.
    out
        The result folder to write. Work that an earlier run has done there is used again.
    fresh
        Whether to do all the work anew.

    Other Parameters
    ----------------
    draws, seed : int
        In place of the study's own.
    workers : int
        How many local processes solve, score and simulate. The default is 1.
    scheduler : str
        The address of a Dask scheduler whose workers do that instead.
    progress : callable
        Called with the name of a stage, how much of it is done, and how much there is.

    Returns
    -------
    Results
        The plans and their scores. Its `policies` is the main table.
    """
    with Session.open(study, options) as session:
        study = session.study
        session.names()
        check_draws(study.draws)
        # What is wrong with a plan file or the folder should show before any long solve.
        for name, policy in study.policies.items():
            if isinstance(policy, FixedPlan):
                session.solve(name)
        if out is None:
            return _results(session)
        with claim(out) as workspace:
            if support_of(study.hazard) is None and study.draws > MOST_HELD:
                check_disk(out, study.stream, study.draws, len(study.policies))
            if fresh:
                workspace.cache.clear()
            session = replace(session, study=replace(study, cache=workspace.cache))
            _save(results := _results(session), session, workspace)
    return results


def _results(session: Session) -> Results:
    study, manifest = session.study, make_manifest(session.study)
    feasible = session.feasible(study.policies)
    plans = {name: session.solve(name).to_dict() for name in study.policies}
    comparison = session.compare(feasible, in_full=True)
    count, findings = comparison.count, {}
    if study.problem_type.findings:
        session.progress("Examining the plans", 0, 1)
        findings = study.problem_type.findings(study, feasible, scoring_set(study.stream, count))
        session.progress("Examining the plans", 1, 1)
    tables = {name: table_of(study.problem, plan) for name, plan in feasible.items()}
    if baseline := find_baseline(study, comparison, tables):
        meaning = getattr(study.problem, "without_plan", "")
        manifest["without_plan"] = baseline.to_dict() | {"meaning": meaning}
    analyses = in_a_run(session, comparison, baseline)
    for analysis in analyses:
        findings |= analysis.findings
    findings |= against_record(study.hazard)
    cautions = session.cautions(comparison)
    manifest |= {
        "format": format_for(comparison),
        "upfront": {name: upfront_loss(study.problem, plan) for name, plan in feasible.items()},
        "draws": count,
        "weighted": comparison.is_weighted,
        "risk": comparison.risk,
        "cautions": cautions + cautions_of(analyses, cautions),
    }
    draws = partial(_frame, study.stream, count)
    return Results(manifest, plans, comparison, draws, findings, tables)


def _frame(stream: Stream, count: int) -> pd.DataFrame:
    listed = support_of(stream.hazard)
    return draws_frame(listed or stream.draws(count), exact=listed is not None)


def _save(results: Results, session: Session, workspace: Workspace) -> None:
    from .running.plan_maps import draw_maps, draw_plan

    session.progress("Writing the report", 0, 1)
    study, scores = session.study, results.comparison
    draws: Iterable[Any] = numbered_tables(
        study.stream, scores.count, session.tasks, scores.is_weighted
    )
    if scores.exact:
        draws = [as_arrow(results.draws)]
    maps = draw_maps(study, session.feasible(scores.worst), scores.worst)
    plan_map = results.recommended and draw_plan(study, session.plan(results.recommended))
    save_results(results, draws, maps, plan_map, workspace.draft)
    workspace.commit(keeping_earlier=holds_other_results(workspace.folder, results))
    workspace.cache.prune(always=PLAN, never=(DRAWS[0], PART))  # the folder has those now
    session.progress("Writing the report", 1, 1)


@checked
def solve(
    study: StudyLike,
    policy: str,
    *,
    out: Path | None = None,
    seed: Natural | None = None,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Make the plan of one policy.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    policy
        The name of one of the study's policies.
    out
        The plan file to write: .json with the claims, or a table as .csv, .xlsx, .geojson or
        .gpkg. Only a feasible plan is written.
    seed, progress
        As for `run`.

    Returns
    -------
    dict
        The content of the plan file: the `plan`, its `status`, and the optimizer's claims.
    """
    study = as_study(study, None, seed)
    if out:
        check_plan_path(out, study.problem)
    solved = Session(study, progress).solve(policy)
    if solved.feasible:
        solved = replace(solved, log="")  # it was shown on standard error
        if out:
            write_plan(out, solved, study.problem)
    return solved.to_dict()


def request(study: StudyLike, policy: str | None = None, seed: int | None = None) -> dict[str, Any]:
    """What a command would read, with the options of `policy`."""
    session = Session(as_study(study, None, seed))
    chosen = (
        session.study.policy_of({"command": [""]}) if policy is None else session.policy(policy)
    )
    if isinstance(chosen, FixedPlan):
        raise InputError(f"{policy!r} is a plan file, which gets no request. Name another policy.")
    command = Command([], Path(), session.study.problem_type.exchange)
    return command.request(
        session.study.problem, session.contexts(policy or "", chosen)(), **chosen.options
    )


@checked
def sample(
    study: StudyLike,
    *,
    draws: Count | None = None,
    seed: Natural | None = None,
    out: Path | None = None,
) -> pd.DataFrame:
    """The draws on which `run` scores a study's plans.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    draws, seed
        In place of the study's own.
    out
        A .csv, .parquet or .geojson file to write.

    Returns
    -------
    DataFrame
        One row for each draw, in the order of the rows of `Results.losses`. A hazard that lists its
        scenarios is an exception: `run` scores that list, and this draws from it at random.
    """
    check_suffix(out, SAMPLE_SUFFIXES)
    study = as_study(study, draws, seed)
    scenarios = study.stream.draws(study.draws)
    frame = draws_frame(scenarios)
    if out:
        write_draws(out, [(scenarios, frame)])
    return frame


@checked
def write_sample(study: Study, *, draws: Count | None, seed: Natural | None, out: Path) -> int:
    """Write what `sample` does, without holding all draws at once. Returns their number."""
    check_suffix(out, SAMPLE_SUFFIXES)
    study = as_study(study, draws, seed)
    write_draws(out, in_chunks(study.stream, study.draws))
    return study.draws
