"""The policies at each value of one key."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...evaluators import Estimate
from ...evaluators.comparison import Draws
from ...evaluators.execution.executors import Workers
from ...evaluators.execution.tasks import Progress, no_progress
from ...evaluators.formatting import figure
from ...scenarios import InputError
from ...scenarios.settings import Natural, checked
from ..definition.analysis_settings import SweepSettings
from ..definition.document import key_parts
from ..definition.study import StudyLike, as_study
from ..reporting.analysis import Analysis, check_suffix
from ..reporting.findings import Finding, Plot
from ..reporting.output import plain
from ..running.session import Session
from .notes import assumptions


@checked
def sweep(
    study: StudyLike,
    key: str | None = None,
    values: Sequence[Any] | None = None,
    *,
    policies: list[str] | None = None,
    out: Path | None = None,
    draws: Draws | None = None,
    seed: Natural | None = None,
    workers: Workers = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Analysis:
    """Solve and score `policies`, by default all, with the dotted `key` at each of the `values`.

    A key of [worst_case] or of a policy only changes the plans. They are all scored on the study's
    own hazard and uncertainty set, so that they can be compared.
    """
    check_suffix(out)
    study = as_study(study, draws, seed)
    if "sweep" not in study.analyses and (key is None or values is None):
        raise InputError("give a key and its values, such as: sweep STUDY problem.budget 0 1e6.")
    if isinstance(values, str):
        raise InputError(f"'values' is {values!r}. Give a list.")
    listed = None if values is None else plain(list(values))
    settings = study.settings("sweep", key=key, values=listed, policies=policies)
    settings.check_policies(study.policies, study.document.place)
    with Session.open(study, progress, workers, scheduler) as session:
        return sweep_in(session, settings).saved(out)


def sweep_in(session: Session, settings: SweepSettings) -> Analysis:
    """The sweep that `settings` describe."""
    study, key, parts = session.study, settings.key, key_parts(settings.key)
    swept = parts[1:2] if parts[0] == "policies" else []
    names = settings.policies or swept or list(study.policies)
    if not names:
        raise InputError(f"{study.document.place}: there are no policies. Add [policies.NAME].")
    variants = [study.changed({key: value}) for value in settings.values]  # all checked at once
    rows, failures, cautions = [], [], list[str]()
    for value, variant in zip(settings.values, variants, strict=True):
        label = _label(value)
        at = replace(
            session,
            study=variant,
            progress=lambda stage, *counts, label=label: session.progress(
                f"{key} = {label}: {stage}", *counts
            ),
            solved={name: session.solve(name) for name in names if swept and name not in swept},
        )
        plans = at.feasible(names)
        failures += [
            f"At {key} = {label}, {each}" for each in at.failures(names) if "(failed)" in each
        ]
        scorer = replace(at, study=study) if parts[0] in ("worst_case", "policies") else at
        comparison = scorer.compare(plans)
        scores, cautions = comparison.policies, cautions + at.cautions(comparison)
        for name in names:
            rows.append(
                {"value": value, "policy": name}
                | {k: at.solve(name)[k] for k in ("status", "objective")}
            )
            if name in plans:
                row = scores.loc[name]
                rows[-1] |= Estimate(*row[["mean", "low", "high"]]).named("mean")
                rows[-1] |= dict(
                    row[["cvar95", "cvar95_low", "cvar95_high", "worst", "worst_bound"]]
                )
    table = pd.DataFrame(rows)
    table = table.reindex(columns=list(dict.fromkeys([*table, "mean", "cvar95", "worst"])))
    table["on_front"] = _on_front(table)
    values = {"key": key, "rows": table.to_dict("records")}
    findings = {"sweep": _finding(table, key, study.problem.unit, parts[0] == "worst_case")}
    return Analysis(
        study.title,
        findings,
        values,
        failures,
        list(dict.fromkeys(cautions))[:3],
        assumptions(study),
    )


def _on_front(table: pd.DataFrame) -> list[bool]:
    """Whether no other row is as good in mean and worst case, and better in one."""
    points = table[["mean", "worst"]].to_numpy(float)
    return [
        not math.isnan(point[0])
        and not ((points <= point).all(axis=1) & (points < point).any(axis=1)).any()
        for point in points
    ]


def _finding(table: pd.DataFrame, key: str, unit: str, resizes_set: bool) -> Finding:
    labels = table["value"].map(_label)
    numeric = all(
        type(each) in (int, float) and math.isfinite(each) for each in table["value"].tolist()
    )
    table = table.assign(label=labels, front=table["on_front"].map({True: "yes", False: ""}))
    table = table.astype({"objective": float})
    drawn = table.sort_values("value", kind="stable") if numeric else table.assign(value=labels)

    def series(x: str, y: str) -> dict[str, Any]:
        groups = drawn.dropna(subset="mean").groupby("policy", sort=False)
        return {str(name): (rows[x].tolist(), rows[y].tolist()) for name, rows in groups}

    scored = drawn.dropna(subset="mean").drop_duplicates(["mean", "worst"])
    noted = scored[scored["on_front"] | (table["policy"].nunique() == 1)]
    notes = list(noted[["label", "mean", "worst"]].itertuples(index=False, name=None))
    plots = [
        Plot("The mean loss.", key, unit, series("value", "mean")),
        Plot("The worst case.", key, unit, series("value", "worst")),
        Plot(
            f"Mean against worst case; lower left is better. Labels give {key}.",
            "Mean",
            "Worst case",
            series("mean", "worst"),
            notes=notes,
        ),
    ]
    headings = {
        "label": key,
        "policy": "Policy",
        "status": "Status",
        "mean": "Mean",
        "cvar95": "CVaR 95%",
        "worst": "Worst case",
    }
    caption = (
        "A plan is on the front if no other matches it in estimated mean and in worst case, and "
        "beats it in one"
    )
    if resizes_set:
        headings["objective"] = "Its own objective"
        caption += ". Every worst case is over the study's own set"
    return Finding(
        f"Sweep of {key}",
        caption,
        table,
        headings | {"front": "Front"},
        verdict=_verdict(scored, key),
        plots=plots if len(scored) else [],
    )


def _verdict(scored: pd.DataFrame, key: str) -> str:
    if scored.empty:
        return f"No value of {key} gave a feasible plan."
    best = {column: scored.iloc[int(scored[column].argmin())] for column in ("mean", "worst")}
    mean, worst = (
        f"{figure(row[column])} ({row['policy']} at {row['label']})" for column, row in best.items()
    )
    return (
        f"Over {key}, the lowest mean on these draws is {mean}, and the lowest worst case {worst}."
    )


def _label(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.10g}" if type(value) in (int, float) else json.dumps(plain(value))
