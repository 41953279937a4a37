"""A study at work: it solves each policy once, and scores plans with the study's settings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, cast, get_args

from ...evaluators import Comparison
from ...evaluators.comparing import Draws, Scoring, compare_with
from ...evaluators.execution.executors import Executor, SerialExecutor, Workers, perform
from ...evaluators.execution.pool import Pool
from ...evaluators.execution.tasks import Progress, Tasks, no_progress, open_executor
from ...optim import Context
from ...scenarios import InputError, Plan
from ...scenarios.errors import suggest, toml_header, toml_setting, warn
from ...scenarios.files.planfile import Criterion, SolvedPlan
from ...scenarios.settings import Natural, check_settings
from ..definition.policy import FixedPlan, Optimized, Policy
from ..definition.study import Study, StudyLike, as_study
from ..reporting.analysis import Analysis, assumptions
from ..reporting.findings import Finding
from ..reporting.verdict import broken_bounds, failure, imprecise, one_plan, thin_tails
from .reuse import Slot


class PolicyError(RuntimeError):
    """A policy whose plan is needed gave none."""


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The options that `run` and the analyses share. `run` describes them."""

    draws: Draws | None = None
    seed: Natural | None = None
    workers: Workers = 1
    scheduler: str | None = None
    progress: Progress = no_progress


@dataclass(frozen=True, eq=False)
class Session:
    """The plans of a study's policies, and their scores."""

    study: Study
    progress: Progress = no_progress
    executor: Executor = field(default_factory=SerialExecutor)
    solved: dict[str, SolvedPlan] = field(default_factory=dict)
    _repeats: dict[tuple[str, int], SolvedPlan] = field(default_factory=dict, init=False)

    @classmethod
    @contextmanager
    def open(cls, source: StudyLike, keywords: Mapping[str, Any]) -> Iterator["Session"]:
        """One for a study and a caller's `keywords`, which are checked as `RunOptions`."""
        options = RunOptions(**check_settings(RunOptions, keywords))
        study = as_study(source, options.draws, options.seed)
        with open_executor(options.workers, options.scheduler) as executor:
            yield cls(study, options.progress, executor)

    @property
    def tasks(self) -> Tasks:
        """Where its chunks of work go."""
        return Tasks(self.progress, self.executor, self.study.cache)

    def names(self, chosen: list[str] | None = None) -> list[str]:
        """The `chosen` policies, or else all. Raises `InputError` if there are none."""
        if not (names := chosen or list(self.study.policies)):
            raise InputError(
                f"{self.study.place}: there are no policies. Add a table [policies.NAME] with an "
                "'optimizer' or a 'plan'."
            )
        return names

    def policy(self, name: str) -> Policy:
        """The study's policy of that name."""
        policies = self.study.policies
        if name not in policies:
            hint = (
                suggest(name, policies)
                if policies
                else f"Add {toml_header('policies', name)} to it."
            )
            raise InputError(f"{self.study.place}: there is no policy {name!r}. {hint}")
        return policies[name]

    def solve(self, name: str, policy: Policy | None = None) -> SolvedPlan:
        """The answer of one of the study's policies, or of another `policy` under that name."""
        if name not in self.solved:
            policy = policy or self.policy(name)
            if isinstance(policy, FixedPlan):
                self.solved[name] = policy.read(self.study.problem)
            else:
                self.solved[name] = self.optimize(name, policy)
        return self.solved[name]

    def optimize(self, name: str, policy: Optimized, repeat: int = 0) -> SolvedPlan:
        """Run an optimizer, unless the cache has its plan."""
        contexts = self.contexts(name, policy, repeat)
        slot = Slot(self.study, policy, contexts)
        if solved := slot.get():
            self.progress(f"Reusing the plan of {name}", 1, 1)
        else:
            self.progress(f"Solving {name}", 0, 1)
            solve = partial(policy.solve, self.study.problem)
            solved = slot.put(perform(solve, contexts) if policy.is_ours else solve(contexts))
            self.progress(f"Solving {name}", 1, 1)
        return self._reviewed(name, policy, repeat, solved)

    def tasks_for(self, policy: Optimized) -> Tasks:
        """Where a policy's solves go. A user's optimizer may need this process, or its files."""
        is_free = policy.is_ours or (isinstance(self.executor, Pool) and policy.can_leave_process)
        return self.tasks if is_free else replace(self.tasks, executor=SerialExecutor())

    def _keep(self, name: str, repeat: int, solved: SolvedPlan) -> None:
        if repeat:
            self._repeats[name, repeat] = solved
        else:
            self.solved[name] = solved

    def _reviewed(
        self, name: str, policy: Optimized, repeat: int, solved: SolvedPlan
    ) -> SolvedPlan:
        study = self.study
        if (
            solved.status == "feasible"
            and solved.timed_out
            and name in study.policies
            and not repeat
        ):
            more = toml_setting("policies", name, "time_limit", value=2 * policy.time_limit)
            warn(f"{name} ran out of time. To give it more, set {more}.")
        if solved.criterion not in (None, *get_args(Criterion), *study.problem_type.criteria):
            warn(
                f"{name} claims the criterion {solved.criterion!r}, which check would refuse. "
                f"{suggest(str(solved.criterion), get_args(Criterion))}"
            )
        return replace(solved, policy=name, seed=study.seed)

    def repeated(self, name: str, count: int) -> tuple[list[Plan], list[str]]:
        """The plans of `count` runs of a policy, its own first, and a sentence on each failure."""
        policy, plans, failures = cast(Optimized, self.policy(name)), [self.plan(name)], []
        solve_on_workers((self, name, repeat) for repeat in range(1, count))
        for repeat in range(1, count):
            self.progress(f"Repeating {name}", repeat, count - 1)
            if (name, repeat) not in self._repeats:
                self._repeats[name, repeat] = self.optimize(name, policy, repeat)
            if (solved := self._repeats[name, repeat]).feasible and solved.plan is not None:
                plans.append(solved.plan)
            else:
                failures.append(failure(f"Repeat {repeat} of {name}", solved))
        return plans, failures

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

    def plan(self, name: str) -> Plan:
        """A policy's plan. Raises `PolicyError` if it has no feasible one."""
        if not (solved := self.solve(name)).feasible:
            raise PolicyError(failure(name, solved))
        return cast(Plan, solved.plan)

    def feasible(self, names: Iterable[str]) -> dict[str, Plan]:
        """The plans of those of the policies that give a feasible one."""
        names = list(names)
        solve_on_workers((self, name, 0) for name in names)
        return {name: self.plan(name) for name in names if self.solve(name).feasible}

    def failures(self, names: Iterable[str]) -> list[str]:
        """A sentence for each of the policies that gives none."""
        return [failure(name, it) for name in names if not (it := self.solve(name)).feasible]

    def compare(
        self, plans: Mapping[str, Plan], in_full: bool = False, **changes: Any
    ) -> Comparison:
        """Score plans as the study does, with any `changes` to its attributes.

        Only a comparison `in_full` runs the engine, and keeps its draws for the result folder.
        """
        study, tasks = replace(self.study, **changes), replace(self.tasks, keeps_draws=in_full)
        scoring = Scoring(*(getattr(study, each.name) for each in fields(Scoring)))
        models = study.hazard, study.worst_case, study.engine if in_full else None
        return compare_with(tasks, scoring, study.problem, plans, *models)

    def cautions(self, comparison: Comparison) -> list[str]:
        """What the scores leave in doubt."""
        cautions = [*getattr(self.study.problem, "cautions", ()), *broken_bounds(comparison)]
        cautions += thin_tails(comparison)
        cautions += imprecise(comparison, self.study.precision)
        for name, policy in self.study.policies.items():
            is_single = isinstance(policy, Optimized) and policy.repeats == 1
            if is_single and name in comparison.names and self.solve(name).randomised:
                cautions.append(one_plan(name))
        return cautions

    def analysis(self, findings: Mapping[str, Finding], **more: Any) -> Analysis:
        """An `Analysis` under the study's title, with its assumptions as the notes."""
        study = self.study
        notes = assumptions(study.problem, study.hazard, study.stream.hazard, study.worst_case)
        more |= {"notes": notes, "unit": study.unit, "left_out": study.left_out}
        more["assumed"] = study.assumed
        return Analysis(study.title, findings, **more)


def solve_on_workers(wanted: Iterable[tuple[Session, str, int]]) -> None:
    """Solve these repeats of policies side by side, as far as their sessions' workers may.

    The sessions share one executor. What is left over is solved when it is asked for.
    """
    jobs, ends = [], []
    for session, name, repeat in wanted:
        if (name, repeat) in session._repeats or (name in session.solved and not repeat):
            continue
        if not isinstance(policy := session.policy(name), Optimized):
            continue
        if isinstance(session.tasks_for(policy).executor, SerialExecutor):
            continue
        contexts = session.contexts(name, policy, repeat)
        if (slot := Slot(session.study, policy, contexts)).get() is None:
            jobs.append(partial(policy.solve, session.study.problem, contexts))
            ends.append((session, name, policy, repeat, slot))
    if len(jobs) > 1:
        for at, solved in ends[0][0].tasks.as_finished(f"Solving {len(jobs)} plans", jobs):
            session, name, policy, repeat, slot = ends[at]
            session._keep(name, repeat, session._reviewed(name, policy, repeat, slot.put(solved)))
