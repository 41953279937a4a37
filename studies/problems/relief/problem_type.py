"""The type of a relief problem: evacuation, staging or shelters."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ....optim import Optimizer
from ....optim.relief.decomposition import serving_given
from ....optim.relief.with_penalty import least_loss
from ....scenarios.exchange import Exchange
from ....scenarios.relief.problem import ReliefProblem
from ....sim import Hazard
from ....sim.hazard import support_of
from ....sim.relief import DiscreteSet
from ....sim.relief.streets import engine_of
from ...definition.problem_type import ProblemType, on_first_use
from .findings import findings

# Each storm is a large linear program, and each solve an integer one, so `quality` takes few.
_QUALITY = {
    "batches": 5,
    "batch_draws": 20,
    "foresight_draws": 10,
    "reduce_to": [],
    "time_limit": 12,
}
_STREET_REPLICATIONS = 20  # each moves every vehicle, and takes about a second


def relief_problem_type(
    summary: str,
    read: Callable[..., ReliefProblem],
    home: str,
    exchange: Exchange,
    **for_the_mean: Any,
) -> ProblemType:
    """`home` is a file beside the built-in studies.

    `for_the_mean` are the options with which the optimizer minimizes the mean.
    """
    return ProblemType(
        summary=summary,
        read=read,
        worst_case=DiscreteSet,
        default_hazard="planned",
        engine=engine_of,
        draw_map=on_first_use(f"{__package__}.map", "draw_map"),
        draw_plan=on_first_use(f"{__package__}.map", "draw_plan"),
        studies=Path(home).parent,
        time_limit=120,
        findings=findings,
        defaults=_defaults,
        expected_value={
            "optimizer": "decomposition",
            "gap": 0.01,
            "time_limit": 30,
            **for_the_mean,
        },
        least_mean=_least_mean if for_the_mean else _on_storms,
        exchange=exchange,
        rivals={name: {"optimizer": "decomposition"} for name in ("worst", "mean-worst")},
        starter=on_first_use(f"{__package__}.starter", Path(home).parent.name),
        quality=_QUALITY,
        linear_form=on_first_use("hazardbench.optim.twostage.forms", "of_relief"),
        instances=on_first_use(f"{__package__}.instances", Path(home).parent.name),
    )


def _defaults(problem: Mapping[str, Any], hazard: Mapping[str, Any]) -> dict[str, Any]:
    return {"engine": {"replications": _STREET_REPLICATIONS}} if "streets" in problem else {}


def _on_storms(problem: ReliefProblem, hazard: Hazard) -> Optimizer | None:
    """A problem with one scenario has no mean to plan for, unless the hazard brings others."""
    return None if _is_planned(problem, hazard) else least_loss


def _least_mean(problem: ReliefProblem, hazard: Hazard) -> Optimizer:
    """Optimizers serve all, and scoring may pay a penalty: they agree only on planned needs."""
    agree = _is_planned(problem, hazard) and not problem.has_low_penalty
    return serving_given if agree else least_loss


def _is_planned(problem: ReliefProblem, hazard: Hazard) -> bool:
    return problem.planned is not None and support_of(hazard) is problem.planned
