"""Is a robust plan over-conservative?"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...evaluators import Comparison, Estimate, Estimator, judge_conservatism
from ...evaluators.scores.scoring import scoring_set
from ...evaluators.statistics.coverage import smallest_set
from ...scenarios import InputError
from ...scenarios.errors import command_line, listing
from ...scenarios.settings import checked
from ...sim.hazard import seed_of, support_of
from ...sim.rate import rate_of
from ..definition.analysis_settings import ConservatismSettings
from ..definition.study import StudyLike
from ..reporting.analyses import conservatism as wording
from ..reporting.analysis import Analysis, check_suffix
from ..reporting.findings import Finding
from ..running.session import Session
from .reference import DEFAULT_NAME, default_reference, own_reference


@checked
def conservatism(
    study: StudyLike,
    policy: str | None = None,
    *,
    against: str | None = None,
    cover: float | None = None,
    out: Path | None = None,
    **options: Any,
) -> Analysis:
    """Judge one policy's guarantee against the draws, and its price against what it buys.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    policy
        The policy to judge. The default is that of the study's table [conservatism].
    against
        The policy against which it is priced. The default is the one with the least mean loss.
    cover
        Also find the smallest uncertainty set that holds this share of the hazard.
    out
        An .html page, or a .json or .csv file, to write.
    **options
        `draws`, `seed`, `workers`, `scheduler` and `progress`, as for `run`.
    """
    check_suffix(out)
    with Session.open(study, options) as session:
        settings = session.study.settings(
            "conservatism", policy=policy, against=against, cover=cover
        )
        if settings.policy is None:
            names = session.names()
            raise InputError(
                f"say which policy to judge. --policy takes: {listing(names)}. For the first, add "
                + command_line("--policy", names[0])
            )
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
    if comparison is None or reference not in comparison.names:
        comparison = session.compare(plans | {reference: session.plan(reference)})
    rate = known.per_year if (known := rate_of(study.hazard)) else 0.0
    judged = [
        judge_conservatism(comparison, name, reference, settings.thresholds, per_year=rate)
        for name in names
    ]
    findings = {"conservatism": wording.verdicts(judged, comparison, study.unit, study.scope)}
    values = judged[0].to_dict() | {"draws": comparison.count, "exact": comparison.exact}
    if settings.cover is not None:
        values["calibration"], findings["conservatism_calibration"] = _calibrate(
            session, names[0], settings.cover
        )
    return session.analysis(findings, values=values, cautions=session.cautions(comparison))


def _reference(session: Session, settings: ConservatismSettings) -> str:
    if name := settings.against or own_reference(session.study):
        return name
    if policy := default_reference(session.study):
        session.solve(DEFAULT_NAME, policy)
        return DEFAULT_NAME
    scores = session.compare(session.feasible(session.study.policies), worst_case=None)
    return str(scores.policies["mean"].idxmin())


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
    above = scores.column("above", name).share()
    outside = scores.column("outside").share() if scores.knows_outside and not is_list else above
    covered = Estimate(1 - outside.mean, 1 - outside.high, 1 - outside.low)
    row = {"cover": share, **sizes, **covered.named("covered")}
    row["guarantee"] = scores.worst[name].bound
    row |= above.named("exceeds_guarantee") | scores.column("loss", name).mean().named("mean")
    return row, wording.calibration(name, row, sizes, study.unit, exact, is_list)
