"""The analyses that a run includes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...evaluators import Comparison
from ...evaluators.decision import Baseline
from ...scenarios import InputError
from ..reporting.analysis import Analysis
from ..running.session import PolicyError, Session
from .conservatism import judge
from .economics import economics
from .metrics import metrics
from .quality import assess, optimism
from .reference import own_reference
from .repeats import repeats
from .stability import stability
from .stress import stress_in
from .sweep import sweep_in

_CAUTIOUS = ("mean-cvar", "mean-worst", "worst", "worst-mean")
_Work = Callable[[Session, Any], Analysis]
_ON_REQUEST: dict[str, _Work] = {"quality": assess, "stress": stress_in, "sweep": sweep_in}


def in_a_run(session: Session, comparison: Comparison, baseline: Baseline | None) -> list[Analysis]:
    """Those for which the study has a table, and those that come at little cost."""
    asked: list[tuple[_Work, Any]] = [
        (economics, comparison),
        (metrics, comparison),
        (_conservatism, comparison),
        (repeats, comparison),
        (partial(stability, baseline=baseline), comparison),
        (optimism, comparison),
    ]
    asked += [(_on_request, name) for name in _ON_REQUEST if name in session.study.analyses]
    analyses = []
    for work, given in asked:
        try:
            analyses.append(work(session, given))
        except (InputError, PolicyError) as error:  # the scores stand without it
            analyses.append(Analysis("", {}, failures=[f"An analysis was left out: {error}"]))
    return analyses


def cautions_of(analyses: list[Analysis], given: list[str]) -> list[str]:
    """What failed in the analyses, and their cautions beyond those that are `given` already."""
    failures = [text for it in analyses for text in it.failures]
    return failures + [
        f"In {it.title}: {text}" for it in analyses for text in it.cautions if text not in given
    ]


def _on_request(session: Session, name: str) -> Analysis:
    return replace(_ON_REQUEST[name](session, session.study.settings(name)), title=f"[{name}]")


def _conservatism(session: Session, comparison: Comparison) -> Analysis:
    """Unless the study asks, only if it has a cautious policy and one to price it against."""
    study, settings = session.study, session.study.settings("conservatism")
    reference = settings.against or own_reference(study)
    names = (
        [settings.policy]
        if settings.policy
        else [
            name
            for name in comparison.names
            if session.solve(name).criterion in _CAUTIOUS and name != reference
        ]
    )
    if names and ("conservatism" in study.analyses or reference in comparison.names):
        return replace(judge(session, settings, names, comparison), title="[conservatism]")
    return Analysis("", {})
