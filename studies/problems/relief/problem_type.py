"""The type of a relief problem, and the reading of its [problem] table."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ....optim import Optimizer
from ....optim.relief.benders import serving_given
from ....scenarios import InputError
from ....scenarios.exchange import Schema
from ....scenarios.relief.exchange import relief_exchange
from ....scenarios.relief.problem import ReliefProblem
from ....scenarios.settings import check_settings
from ....sim import Hazard
from ....sim.hazard import support_of
from ....sim.relief import Dearest, Exodus
from ...definition.problem_type import ProblemType, on_first_use
from .findings import findings

Problem = TypeVar("Problem", bound=ReliefProblem)
Size = str | tuple[int, ...]
GENERATED = "The places are generated, and lie on the Gulf coast only for the storms' sake."


def relief_problem_type(
    summary: str,
    read: Callable[..., ReliefProblem],
    home: str,
    plan: Mapping[str, Schema],
    **for_the_mean: Any,
) -> ProblemType:
    """`home` is a file beside the built-in studies, and `plan` the members of a plan.

    `for_the_mean` are the options with which the optimizer minimises the mean.
    """
    return ProblemType(
        summary=summary,
        read=read,
        worst_case=Dearest,
        default_hazard="planned",
        engine=Exodus,
        draw_map=on_first_use(f"{__package__}.map", "draw_map"),
        studies=Path(home).parent,
        time_limit=120,
        findings=findings,
        expected_value={
            "optimizer": "decomposition",
            "gap": 0.01,
            "time_limit": 30,
            **for_the_mean,
        },
        least_mean=_least_mean if for_the_mean else _no_mean,
        exchange=relief_exchange(**plan),
        rivals={name: {"optimizer": "decomposition"} for name in ("worst", "mean-worst")},
        specimens=on_first_use(f"{__package__}.instances", Path(home).parent.name),
    )


def _no_mean(*_: Any) -> None:
    """A problem with one scenario has no mean to plan for."""


def _least_mean(problem: ReliefProblem, hazard: Hazard) -> Optimizer | None:
    """Optimizers serve all, and scoring may pay a penalty: they agree only on planned needs."""
    is_planned = problem.planned is not None and support_of(hazard) is problem.planned
    return serving_given if is_planned else None


def build(
    from_tables: Callable[..., Problem],
    made: Mapping[str, Any],
    tables: Mapping[str, Any],
    settings: Mapping[str, Any],
    note: str,
    optional: tuple[str, ...] = (),
) -> Problem:
    """A problem from what a generator `made`, overridden by the user's `tables` and `settings`."""
    given = {**made, **{key: table for key, table in tables.items() if table is not None}}
    for key in (key for key in tables if key not in given and key not in optional):
        raise InputError(f"the key 'problem.{key}' is missing. Add it, or set 'problem.generate'.")
    frames = {key: given.pop(key) for key in tables if key in given}
    settings = check_settings(
        from_tables, given | dict(settings), "problem.", [*tables, "generate", "note"]
    )
    return replace(from_tables(**frames, **settings), origin=note.strip())
