"""Plans under other hazards, where they fail, and the worst that a search finds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...evaluators.scores.scoring import estimator_for, scoring_set
from ...evaluators.statistics.estimates import TAIL_LEVEL, estimate_in, exceeds
from ...evaluators.statistics.rules import find_rule
from ...scenarios import Plan
from ...scenarios.arrays import Bools, Floats
from ...scenarios.errors import listing, toml_key
from ...scenarios.sets import MOST_NAMED
from ...scenarios.settings import checked
from ...sim import Hazard, SupportSet
from ...sim.adversary import summary_of_worst
from ..definition.analysis_settings import StressSettings
from ..definition.study import Study, StudyLike
from ..reporting.analyses import stress as wording
from ..reporting.analysis import Analysis, check_suffix
from ..reporting.findings import Finding
from ..running.session import Session

_MOST_FOR_RULES = 40_000  # draws; each step of the peeling goes over half of them


@checked
def stress(
    study: StudyLike, *, policies: list[str] | None = None, out: Path | None = None, **options: Any
) -> Analysis:
    """Find a rule for where each plan fails, and whatever else the study's [stress] asks for.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    policies
        The policies to stress. The default is all.
    out
        An .html page, or a .json or .csv file, to write.
    **options
        `draws`, `seed`, `workers`, `scheduler` and `progress`, as for `run`.
    """
    check_suffix(out)
    with Session.open(study, options) as session:
        return stress_in(session, session.study.settings("stress", policies=policies)).saved(out)


def stress_in(session: Session, settings: StressSettings) -> Analysis:
    """The analysis that `settings` describe."""
    study, names, tables = session.study, session.names(settings.policies), settings.hazards or {}
    hazards = {
        name: study.hazard_of(table, toml_key("stress", "hazards", name))
        for name, table in tables.items()
    }
    findings, cautions = {}, list[str]()
    if plans := session.feasible(names):
        if hazards:
            findings["stress_hazards"], cautions = _under(session, plans, hazards)
        findings["stress_rules"] = _rules(study, plans, settings.fails_above)
        if settings.tries:
            findings["stress_search"] = _searched(session, plans, settings.tries)
    analysis = session.analysis(findings, failures=session.failures(names), cautions=cautions)
    return replace(analysis, notes=[*analysis.notes, *wording.described(hazards)])


def _under(
    session: Session, plans: Mapping[str, Plan], hazards: Mapping[str, Hazard]
) -> tuple[Finding, list[str]]:
    rows, best, cautions = [], {}, []
    for label, hazard in {wording.OWN: session.study.hazard, **hazards}.items():
        scores = session.compare(plans, hazard=hazard, worst_case=None)
        cautions += session.cautions(scores)
        best[label] = scores.may_be_best
        for name, row in scores.policies.sort_values("mean", kind="stable").iterrows():
            tail = dict(row[["cvar95", "cvar95_low", "cvar95_high", "largest_draw"]])
            rows.append({"hazard": label, "policy": name, **estimate_in(row).named("mean"), **tail})
    distinct = list(dict.fromkeys(cautions))
    return wording.other_hazards(pd.DataFrame(rows), session.study.hazard, hazards, best), distinct


def _rules(study: Study, plans: Mapping[str, Plan], fails_above: float | None) -> Finding:
    problem, scenarios = study.problem, scoring_set(study.stream, min(study.draws, _MOST_FOR_RULES))
    estimator = estimator_for(study.hazard, scenarios)
    traits = problem.traits(scenarios) if hasattr(problem, "traits") else scenarios.traits()
    called = scenarios.scenario_names() if estimator.exact else []
    rows = []
    for name, plan in plans.items():
        losses = problem.loss(plan, scenarios)
        limit = estimator.quantile(losses, TAIL_LEVEL).mean if fails_above is None else fails_above
        if fails_above is None and not exceeds(losses, limit).any():  # the tail is one loss
            limit = losses.max(where=exceeds(-losses, -limit), initial=losses.min())
        failed = exceeds(losses, limit)
        rule = find_rule(traits, failed, estimator)
        row = {"policy": name, "rule": wording.rule_text(rule, traits), "limit": limit}
        row["share"] = estimator.average(failed)
        if any(called):
            row["scenarios"] = _worst_first(called, losses, failed & (scenarios.weights > 0))
        rows.append(row | rule.fails.named("fails") | rule.covers.named("covers") if rule else row)
    return wording.rules(pd.DataFrame(rows), study.unit, len(scenarios), estimator.exact)


def _worst_first(names: Sequence[str], losses: Floats, failed: Bools) -> str:
    """The names of the scenarios in which a plan fails."""
    rows = [row for row in np.argsort(-losses, kind="stable") if failed[row]]
    return listing((names[row] or f"draw {row}" for row in rows), MOST_NAMED, " and ") or "none"


def _searched(session: Session, plans: Mapping[str, Plan], tries: int) -> Finding:
    study, rows = session.study, list[dict[str, Any]]()
    search = SupportSet(tries=tries).adversary(study.problem, study.hazard)
    for name, plan in plans.items():
        session.progress("Searching for bad scenarios", len(rows), len(plans))
        worst = search(plan, time_limit=study.search_seconds)
        rows.append({"policy": name, "loss": worst.loss, "scenario": worst.scenario})
        rows[-1]["summary"] = summary_of_worst(worst)
    return wording.search(pd.DataFrame(rows), tries)
