"""The commands, as Python calls. Each takes a `Study`, or what `load_study` takes."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..evaluators.comparison import Draws
from ..evaluators.scoring import scoring_set
from ..evaluators.tasks import Progress, no_progress
from ..optim.command import Command
from ..scenarios import InputError
from ..scenarios.settings import Count, Natural, checked
from .analyses.analysis import check_suffix
from .analyses.together import in_a_run
from .bench import Bench
from .manifest import make_manifest
from .output import SAMPLE_SUFFIXES, draws_frame, to_json, write_draws, write_text
from .policy import FixedPlan, is_feasible
from .results import Results
from .study import StudyLike, as_study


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

    study = as_study(study, draws, seed)
    if not study.policies:
        raise InputError(
            f"{study.document.place}: there are no policies. Add a table such as "
            '[policies.nothing] with optimizer = "none".'
        )
    bench = Bench(study, progress, workers)
    # What is wrong with a plan file or the folder should show before any long solve.
    for name, policy in study.policies.items():
        if isinstance(policy, FixedPlan):
            bench.solve(name)
    manifest = make_manifest(study)
    if out:
        claim_folder(out)
    plans = {name: bench.solve(name) for name in study.policies}

    feasible = bench.feasible(study.policies)
    comparison = bench.compare(feasible, engine=study.engine)
    scenarios = scoring_set(study.stream, len(comparison.losses))
    findings = study.kit.findings(study, feasible, scenarios) if study.kit.findings else {}
    analyses = in_a_run(bench, comparison)
    for analysis in analyses:
        findings |= analysis.findings
    manifest |= {
        "draws": len(comparison.losses),
        "weighted": comparison.weights is not None,
        "risk": comparison.risk,
        "cautions": bench.cautions(comparison) + [text for it in analyses for text in it.failures],
    }
    results = Results(
        manifest, plans, comparison, draws_frame(scenarios, comparison.exact), findings
    )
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
    document = Bench(as_study(study, None, seed), progress).solve(policy)
    if is_feasible(document):
        document.pop("log", None)  # it was shown on standard error
        if out:
            write_text(out, to_json(document))
    return document


def request(study: StudyLike, policy: str | None = None, seed: int | None = None) -> dict[str, Any]:
    """What a command would read, with the options of `policy`."""
    bench = Bench(as_study(study, None, seed))
    chosen = bench.study.policy_of({"command": [""]}) if policy is None else bench.policy(policy)
    if isinstance(chosen, FixedPlan):
        raise InputError(f"{policy!r} is a plan file, which gets no request. Name another policy.")
    command = Command([], Path(), bench.study.kit.exchange)
    return command.request(
        bench.study.problem, bench.contexts(policy or "", chosen)(), **chosen.options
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
    check_suffix(out, SAMPLE_SUFFIXES)
    study = as_study(study, draws, seed)
    scenarios = study.stream.draws(study.draws)
    frame = draws_frame(scenarios)
    if out:
        write_draws(out, frame, scenarios)
    return frame
