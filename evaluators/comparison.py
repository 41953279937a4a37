"""Compare plans on common draws, in the worst case, and in the engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from ..scenarios import InputError, Plan, Problem
from ..scenarios.arrays import Floats
from ..scenarios.settings import Count, Limit, Natural, checked
from ..sim import Engine, Hazard, UncertaintySet, Worst
from ..sim.hazard import support_of
from .scoring import score, scoring_stream, simulate
from .statistics import Estimate, estimate, summarise
from .tasks import Progress, no_progress, open_tasks

Draws = Annotated[int, Field(ge=2)]  # an interval needs two
DEFAULT_DRAWS = 10_000
DEFAULT_REPLICATIONS = 200
DEFAULT_SEARCH_SECONDS = 120.0


@dataclass(frozen=True, eq=False)
class Comparison:
    """The scores of some policies. Smaller is better, and `low` and `high` bound a 95% interval.

    Attributes
    ----------
    losses
        One row for each draw, and one column for each policy.
    worst
        Each policy's worst case.
    replications
        The engine's measures, with one row for each replication and policy.
    probabilities
        If the hazard lists its scenarios, `losses` has a row for each, with these probabilities.
    """

    losses: pd.DataFrame
    worst: Mapping[str, Worst]
    replications: pd.DataFrame
    probabilities: Floats | None = None

    @property
    def exact(self) -> bool:
        """Whether `losses` covers every scenario of the hazard, so that nothing is estimated."""
        return self.probabilities is not None

    @property
    def policies(self) -> pd.DataFrame:
        """By policy: the statistics of its losses, its worst case, and the share of draws above."""
        rows = {}
        for name in self.losses:
            losses = self.losses[name].to_numpy()
            rows[name] = summarise(losses, self.probabilities)
            if worst := self.worst.get(str(name)):
                above = estimate(
                    (losses > worst.bound + 1e-9 * abs(worst.bound)).astype(np.float64),
                    self.probabilities,
                ).mean
                rows[name] |= {
                    "worst": worst.loss,
                    "worst_bound": worst.bound,
                    "above_worst": above,
                }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")

    @property
    def differences(self) -> pd.DataFrame:
        """For each pair of policies, the mean of a minus b on the same draws."""
        rows = [(a, b, *self.difference(a, b)) for a, b in combinations(self.losses.columns, 2)]
        return pd.DataFrame(rows, columns=["a", "b", *Estimate._fields])

    @property
    def measures(self) -> pd.DataFrame:
        """The mean of each of the engine's measures, over the replications to which it applies."""
        rows = [
            (name, measure, *estimate(values.dropna().to_numpy()), int(values.count()))
            for name, group in self.replications.groupby("policy", sort=False)
            for measure, values in group.drop(columns=["policy", "replication"]).items()
        ]
        return pd.DataFrame(rows, columns=["policy", "measure", *Estimate._fields, "replications"])

    def difference(self, a: str, b: str, measure: str | None = None) -> Estimate:
        """The paired mean of policy `a` minus policy `b`: in loss, or in an engine's measure."""
        if measure is None:
            return estimate((self.losses[a] - self.losses[b]).to_numpy(), self.probabilities)
        values = self.replications.pivot(index="replication", columns="policy", values=measure)
        return estimate((values[a] - values[b]).dropna().to_numpy())


@checked
def compare(
    problem: Problem,
    plans: Mapping[str, Plan],
    hazard: Hazard,
    worst_case: UncertaintySet | None = None,
    engine: Engine | None = None,
    *,
    draws: Draws = DEFAULT_DRAWS,
    seed: Natural = 0,
    replications: Natural = DEFAULT_REPLICATIONS,
    search_seconds: Limit = DEFAULT_SEARCH_SECONDS,
    workers: Count = 1,
    progress: Progress = no_progress,
) -> Comparison:
    """Score feasible `plans`, by policy name, on the same fresh draws of `hazard`.

    A hazard that lists its scenarios is scored on all of them instead, exactly.
    With `worst_case`, search it for up to `search_seconds` per plan. With `engine`, also play out
    `replications`. The numbers do not depend on `workers` or on the order of the plans.
    """
    for name, plan in plans.items():
        if violations := problem.violations(plan):
            raise InputError(f"The plan of {name!r} is infeasible. {violations[0].message}")
    worst: dict[str, Any] = {}
    played = pd.DataFrame({"replication": [], "policy": []})
    with open_tasks(workers, progress) as tasks:
        if (support := support_of(hazard)) is None:
            losses = score(problem, plans, scoring_stream(hazard, seed), draws, tasks)
        else:
            losses = pd.DataFrame(
                {name: problem.loss(each, support) for name, each in plans.items()}
            )
            losses = losses.rename_axis("draw")
        if worst_case is not None:
            adversary = worst_case.adversary(problem, hazard)
            for name, plan in plans.items():
                progress("Proving worst cases", len(worst), len(plans))
                worst[name] = adversary(plan, time_limit=search_seconds)
            progress("Proving worst cases", len(plans), len(plans))
        if engine is not None and replications and plans:
            played = simulate(engine, plans, seed, replications, tasks)
    return Comparison(losses, worst, played, None if support is None else support.probabilities)
