"""The policies at each value of one key."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...evaluators.checks.refutation import refutation
from ...evaluators.statistics.estimates import estimate_in
from ...scenarios import InputError
from ...scenarios.errors import command_line
from ...scenarios.settings import checked
from ..definition.analysis_settings import SweepSettings
from ..definition.document import key_parts
from ..definition.study import StudyLike
from ..reporting.analyses import sweep as wording
from ..reporting.analysis import Analysis, check_suffix
from ..reporting.output import plain
from ..running.session import Session, solve_on_workers


@checked
def sweep(
    study: StudyLike,
    key: str | None = None,
    values: Sequence[Any] | None = None,
    *,
    policies: list[str] | None = None,
    out: Path | None = None,
    **options: Any,
) -> Analysis:
    """Solve and score the policies with one key of the study at each of several values.

    A key of [worst_case] or of a policy only changes the plans. They are all scored on the study's
    own hazard and uncertainty set, so that they can be compared.

    Parameters
    ----------
    study
        A `Study`, or whatever `load_study` takes.
    key, values
        A dotted key, such as "problem.budget", and its values. The defaults are those of [sweep].
    policies
        The policies to solve. The default is all, or the one that the key belongs to.
    out
        An .html page, or a .json or .csv file, to write.
    **options
        `draws`, `seed`, `workers`, `scheduler` and `progress`, as for `run`.
    """
    check_suffix(out)
    if isinstance(values, str):
        raise InputError(f"'values' is {values!r}. Give a list.")
    listed = None if values is None else plain(list(values))
    with Session.open(study, options) as session:
        if "sweep" not in session.study.analyses and (key is None or values is None):
            raise InputError(
                "give a key and its values after the study, such as: "
                + command_line("problem.budget", 0, "1e6")
            )
        settings = session.study.settings("sweep", key=key, values=listed, policies=policies)
        return sweep_in(session, settings).saved(out)


def sweep_in(session: Session, settings: SweepSettings) -> Analysis:
    """The sweep that `settings` describe."""
    study, key, parts = session.study, settings.key, key_parts(settings.key)
    swept = parts[1:2] if parts[0] == "policies" else []
    names = session.names(settings.policies or swept)
    variants = [study.changed({key: value}) for value in settings.values]  # all checked at once
    rows, failures, cautions = [], [], list[str]()
    shared = [name for name in names if swept and name not in swept]
    sessions = [replace(session, study=variant, solved={}) for variant in variants]
    wanted = [(at, name, 0) for at in sessions for name in names if name not in shared]
    solve_on_workers([*((session, name, 0) for name in shared), *wanted])
    for value, unlabeled in zip(settings.values, sessions, strict=True):
        label = wording.label(value)
        at = replace(
            unlabeled,
            progress=lambda stage, *counts, label=label: session.progress(
                f"{key} = {label}: {stage}", *counts
            ),
            solved=unlabeled.solved | {name: session.solve(name) for name in shared},
        )
        plans = at.feasible(names)
        crashed = [name for name in names if at.solve(name).status == "failed"]
        failures += [f"At {key} = {label}, {each}" for each in at.failures(crashed)]
        scorer = replace(at, study=study) if parts[0] in ("worst_case", "policies") else at
        comparison = scorer.compare(plans)
        scores, cautions = comparison.policies, cautions + at.cautions(comparison)
        for name in names:
            solved = at.solve(name)
            row = {"value": value, "policy": name}
            is_refuted = refutation(comparison, name, solved, name in study.training)
            status = "feasible" if is_refuted and parts[0] != "worst_case" else solved.status
            row |= {"status": status, "objective": solved.objective}
            if name in plans:
                tail = scores.loc[name][
                    ["cvar95", "cvar95_low", "cvar95_high", "worst", "worst_bound"]
                ]
                row |= estimate_in(scores.loc[name]).named("mean") | dict(tail)
            rows.append(row)
    table = pd.DataFrame(rows)
    table = table.reindex(columns=list(dict.fromkeys([*table, "mean", "cvar95", "worst"])))
    table["on_front"] = _on_front(table)
    values = {"key": key, "rows": table.to_dict("records")}
    findings = {"sweep": wording.sweep(table, key, study.unit, parts[0] == "worst_case")}
    cautions = list(dict.fromkeys(cautions))  # they repeat from value to value
    return session.analysis(findings, values=values, failures=failures, cautions=cautions)


def _on_front(table: pd.DataFrame) -> list[bool]:
    """Whether no other row is as good in mean and worst case, and better in one."""
    points = table[["mean", "worst"]].to_numpy(float)
    return [
        not math.isnan(point[0])
        and not ((points <= point).all(axis=1) & (points < point).any(axis=1)).any()
        for point in points
    ]
