"""Is a robust plan over-conservative?"""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...evaluators import Comparison, Conservatism, Estimator, judge_conservatism
from ...evaluators.comparison import Draws, exceeds
from ...evaluators.execution.executors import Workers
from ...evaluators.execution.tasks import Progress, no_progress
from ...evaluators.formatting import figure, joined, percent, with_span
from ...evaluators.scoring import scoring_set
from ...evaluators.statistics.coverage import smallest_set
from ...scenarios import InputError
from ...scenarios.errors import listing
from ...scenarios.settings import Natural, checked
from ...sim.hazard import seed_of, support_of
from ...sim.rate import rate_of
from ..definition.analysis_settings import ConservatismSettings
from ..definition.study import StudyLike, as_study
from ..reporting.analysis import Analysis, check_suffix
from ..reporting.findings import Finding, exceedance
from ..running.session import Session
from .notes import assumptions
from .reference import DEFAULT_NAME, default_reference, own_reference


@checked
def conservatism(
    study: StudyLike,
    policy: str | None = None,
    *,
    against: str | None = None,
    cover: float | None = None,
    out: Path | None = None,
    draws: Draws | None = None,
    seed: Natural | None = None,
    workers: Workers = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Analysis:
    """Judge one policy's guarantee against the draws, and its price against what it buys.

    The price is that `against` another policy, by default the one with the least mean loss. With
    `cover`, also find the smallest uncertainty set that holds this share of the hazard.
    """
    check_suffix(out)
    study = as_study(study, draws, seed)
    settings = study.settings("conservatism", policy=policy, against=against, cover=cover)
    if settings.policy is None:
        raise InputError(f"say which policy to judge. --policy takes: {listing(study.policies)}.")
    settings.check_policies(study.policies, study.document.place)
    with Session.open(study, progress, workers, scheduler) as session:
        return judge(session, settings, [settings.policy]).saved(out)


def judge(
    session: Session,
    settings: ConservatismSettings,
    names: Sequence[str],
    comparison: Comparison | None = None,
) -> Analysis:
    """Judge the policies `names`. A `comparison` that holds the reference too is used again."""
    study, plans = session.study, {name: session.plan(name) for name in names}
    reference = _reference(session, settings)
    if comparison is None or reference not in comparison.losses:
        comparison = session.compare(plans | {reference: session.plan(reference)})
    rate = known.per_year if (known := rate_of(study.hazard)) else 0.0
    judged = [
        judge_conservatism(comparison, name, reference, settings.thresholds, per_year=rate)
        for name in names
    ]
    findings = {"conservatism": _finding(judged, comparison, study.problem.unit)}
    values = judged[0].to_dict() | {"draws": len(comparison.losses), "exact": comparison.exact}
    if settings.cover is not None:
        values["calibration"], findings["conservatism_calibration"] = _calibrate(
            session, names[0], settings.cover
        )
    doubts = session.cautions(comparison)
    return Analysis(study.title, findings, values, cautions=doubts, notes=assumptions(study))


def _reference(session: Session, settings: ConservatismSettings) -> str:
    if name := settings.against or own_reference(session.study):
        return name
    if policy := default_reference(session.study):
        session.solve(DEFAULT_NAME, policy)
        return DEFAULT_NAME
    scores = session.compare(session.feasible(session.study.policies), worst_case=None)
    return str(scores.policies["mean"].idxmin())


def _finding(judged: Sequence[Conservatism], comparison: Comparison, unit: str) -> Finding:
    first = judged[0]
    headings = {
        "policy": "Policy",
        "verdict": "Verdict",
        "guarantee": "Guarantee" if first.proven else "Worst loss found",
        "largest_draw": "Largest draw",
        "outside_set": "Draws outside the set",
        "exceeds_guarantee": "Draws above the guarantee",
        "return_period": "Return period, draws",
        "return_years": "Return period, years",
        "price_of_robustness": "Price: mean loss added",
        "cvar_protection": f"Protection in CVaR {percent(first.thresholds.level)}",
        "worst_protection": "Protection in the worst case",
    }
    if first.outside_set is None:
        del headings["outside_set"]
    if first.return_years is None:
        del headings["return_years"]
    rows = [{"policy": each.policy, "verdict": each.verdict, **each.numbers} for each in judged]
    shown = dict.fromkeys([*(each.policy for each in judged), first.reference])
    marks = {f"Guarantee of {each.policy}": each.guarantee for each in judged}
    return Finding(
        "Is it over-conservative?",
        f"Price and protection are against {first.reference}. {first.thresholds.description[:-1]}",
        pd.DataFrame(rows),
        headings,
        verdict="\n".join(" ".join(each.sentences(unit)) for each in judged),
        plots=[replace(exceedance(comparison, shown, unit), marks=marks)],
        shares=["outside_set", "exceeds_guarantee"],
        turned=True,
    )


def _calibrate(session: Session, name: str, share: float) -> tuple[dict[str, Any], Finding]:
    """Fit a set to one stream, and check it on the scoring draws, with the plan made anew."""
    study, exact = session.study, support_of(session.study.hazard) is not None
    adversary = study.worst_case.adversary(study.problem, study.hazard)
    fitted_on = scoring_set(replace(study.stream, key=seed_of(study.seed, "cover")), study.draws)
    sizes = smallest_set(adversary, fitted_on, Estimator(fitted_on.weights, exact), share)
    resized = study.changed({f"worst_case.{key}": value for key, value in sizes.items()})
    is_list = not hasattr(adversary, "sizes")
    remade: Any = resized.worst_case.adversary(study.problem, study.hazard)
    if is_list and len(remade.scenarios) != sizes["draws"]:
        raise InputError(
            "the set is a given list of scenarios, with no size to fit. Remove 'cover'."
        )
    plan = Session(resized, session.progress).plan(name)
    scores = session.compare({name: plan}, worst_case=resized.worst_case)
    above = exceeds(scores.losses[name].to_numpy(), scores.worst[name].bound)
    covered = scores.estimator.share(
        ~(above if is_list or scores.outside is None else scores.outside)
    )
    row = {
        "cover": share,
        **sizes,
        **covered.named("covered"),
        "guarantee": scores.worst[name].bound,
    }
    row |= scores.estimator.share(above).named("exceeds_guarantee")
    row |= scores.estimator.mean(scores.losses[name].to_numpy()).named("mean")
    keys = joined([f"worst_case.{key} = {json.dumps(value)}" for key, value in sizes.items()])
    headings = {"cover": "Share to cover", **{key: f"worst_case.{key}" for key in sizes}}
    headings |= {
        "covered": "Covered" if exact else "Covered, of fresh draws",
        "guarantee": f"Guarantee of {name}",
        "exceeds_guarantee": "Draws above it",
        "mean": "Mean loss",
    }
    caption = f"The smallest set, and {name} as it plans for that set"
    if is_list:
        caption += ". A list covers the draws that cost no more than its worst scenario"
    verdict = (
        f"To cover {percent(share)} of the hazard takes {keys}. That covers "
        f"{with_span(covered, percent)}{' of fresh draws' * (not exact)}, and {name} then "
        f"guarantees {figure(row['guarantee'])}."
    )
    shares = ["cover", "covered", "exceeds_guarantee"]
    return row, Finding(
        "Calibration",
        caption,
        pd.DataFrame([row]),
        headings,
        verdict=verdict,
        shares=shares,
        turned=True,
    )
