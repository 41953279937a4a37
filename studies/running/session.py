"""A study at work: it solves each policy once, and scores plans with the study's settings."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

from ...evaluators import Comparison
from ...evaluators.comparison import compare_with
from ...evaluators.execution.executors import Executor, SerialExecutor
from ...evaluators.execution.tasks import Progress, Tasks, no_progress, open_executor
from ...evaluators.formatting import percent
from ...optim import Context
from ...scenarios import InputError, InputWarning, Plan
from ...scenarios.errors import suggest
from ..definition.policy import FixedPlan, Optimized, Policy, is_feasible
from ..definition.study import Study
from ..reporting.verdict import failure, thin_tails
from .reuse import solve_once

_SCORING = ["hazard", "worst_case", "draws", "seed", "replications", "search_seconds"]
_SCORING += ["sampling", "precision", "max_draws"]


class PolicyError(RuntimeError):
    """A policy whose plan is needed gave none."""


@dataclass(frozen=True, eq=False)
class Session:
    """The plans of a study's policies, and their scores."""

    study: Study
    progress: Progress = no_progress
    executor: Executor = field(default_factory=SerialExecutor)
    solved: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    @contextmanager
    def open(
        cls, study: Study, progress: Progress, workers: int, scheduler: str | None
    ) -> Iterator["Session"]:
        """One that scores on so many local processes, or on a cluster."""
        with open_executor(workers, scheduler) as executor:
            yield cls(study, progress, executor)

    @property
    def tasks(self) -> Tasks:
        """Where its chunks of work go."""
        return Tasks(self.progress, self.executor, self.study.cache)

    def policy(self, name: str) -> Policy:
        """The study's policy of that name."""
        policies = self.study.policies
        if name not in policies:
            hint = suggest(name, policies) if policies else f"Add [policies.{name}]."
            raise InputError(f"{self.study.document.place}: there is no policy {name!r}. {hint}")
        return policies[name]

    def solve(self, name: str, policy: Policy | None = None) -> dict[str, Any]:
        """The plan file of one of the study's policies, or of another `policy` under that name."""
        if name not in self.solved:
            policy = policy or self.policy(name)
            if isinstance(policy, FixedPlan):
                self.solved[name] = policy.read(self.study.problem)
            else:
                self.solved[name] = self.optimize(name, policy)
        return self.solved[name]

    def optimize(self, name: str, policy: Optimized, repeat: int = 0) -> dict[str, Any]:
        """Run an optimizer, unless the cache has its plan."""
        study, contexts = self.study, self.contexts(name, policy, repeat)

        def solve() -> dict[str, Any]:
            self.progress(f"Solving {name}", 0, 1)
            answer = policy.solve(study.problem, contexts)
            self.progress(f"Solving {name}", 1, 1)
            return answer

        document, is_reused = solve_once(study, policy, contexts, solve)
        if is_reused:
            self.progress(f"Reusing the plan of {name}", 1, 1)
        document |= {"policy": name, "seed": study.seed}
        if document["status"] == "feasible" and document["timed_out"] and name in study.policies:
            message = f"{name} ran out of time. 'policies.{name}.time_limit' gives it more."
            warnings.warn(message, InputWarning, stacklevel=2)
        return document

    def contexts(self, name: str, policy: Optimized, repeat: int = 0) -> Callable[[], Context]:
        """Makes what the optimizer of a policy gets. The clock starts with each call."""
        study = self.study
        return partial(
            Context.create,
            study.problem,
            study.training.get(name, study.hazard),
            study.worst_case,
            seed=study.seed,
            name=name,
            time_limit=policy.time_limit,
            repeat=repeat,
        )

    def plan(self, name: str, policy: Policy | None = None) -> Plan:
        """A policy's plan. Raises `PolicyError` if it has no feasible one."""
        if not is_feasible(document := self.solve(name, policy)):
            raise PolicyError(self.failures([name])[0])
        return cast(Plan, document["plan"])

    def feasible(self, names: Iterable[str]) -> dict[str, Plan]:
        """The plans of those of the policies that give a feasible one."""
        return {name: self.plan(name) for name in names if is_feasible(self.solve(name))}

    def failures(self, names: Iterable[str]) -> list[str]:
        """A sentence for each of the policies that gives none."""
        return [
            failure(name, self.solve(name)) for name in names if not is_feasible(self.solve(name))
        ]

    def compare(
        self, plans: Mapping[str, Plan], keeps_draws: bool = False, **changes: Any
    ) -> Comparison:
        """`compare` with the study's settings, less the engine, and with any `changes`."""
        settings = {key: getattr(self.study, key) for key in _SCORING} | changes
        tasks = replace(self.tasks, keeps_draws=keeps_draws)
        return compare_with(tasks, self.study.problem, plans, **settings)

    def cautions(self, comparison: Comparison) -> list[str]:
        """What the scores leave in doubt."""
        study, cautions, knows = self.study, thin_tails(comparison), comparison.estimator.knows
        if study.precision and not all(
            knows(it.to_numpy(), study.precision) for _, it in comparison.losses.items()
        ):
            cautions.append(
                f"The means are not known to {percent(study.precision)} after "
                f"{len(comparison.losses):,} draws. Raise 'max_draws'."
            )
        for name, policy in study.policies.items():
            if (
                name in comparison.losses
                and self.solve(name).get("randomised")
                and cast(Optimized, policy).repeats == 1
            ):
                cautions.append(
                    f"{name} uses random numbers, and its scores are those of one plan. "
                    f"'policies.{name}.repeats' makes more."
                )
        return cautions
