"""The user's own measures of a plan."""

import numpy as np
import pandas as pd

from ...evaluators import Comparison, Estimate, Estimator
from ...evaluators.scores.scoring import scoring_set
from ...scenarios import Plan
from ..reporting.analyses import extras as wording
from ..reporting.analysis import Analysis
from ..running.session import Session


def metrics(session: Session, comparison: Comparison) -> Analysis:
    """The mean of each of the study's metrics on the scoring draws. One that fails is left out."""
    study, plans = session.study, session.feasible(comparison.names)
    if not study.metrics or not plans:
        return Analysis(study.title, {})
    scenarios = scoring_set(study.stream, comparison.count)
    estimator = Estimator(scenarios.weights, comparison.exact, comparison.risk)
    columns, failures = {}, []

    def mean(name: str, plan: Plan) -> Estimate:
        values = np.asarray(study.metrics[name](study.problem, plan, scenarios), dtype=float)
        if values.shape not in ((), (len(scenarios),)):
            raise ValueError(
                f"it gave the shape {values.shape}. Give one number, or one for each draw"
            )
        values = np.broadcast_to(values, len(scenarios))
        return estimator.on(~np.isnan(values)).mean(values[~np.isnan(values)])

    for name in study.metrics:
        try:
            columns[name] = pd.DataFrame(
                mean(name, plan).named(f"metric_{name}") for plan in plans.values()
            )
        except Exception as error:  # a user's code must not cost the run its scores
            failures.append(f"The metric {name} was left out ({type(error).__name__}: {error}).")
    table = pd.concat([pd.DataFrame({"policy": list(plans)}), *columns.values()], axis=1)
    findings = {"metrics": wording.metrics(table, columns, len(scenarios))} if columns else {}
    return session.analysis(findings, failures=failures)
