"""A policy is a way to get a plan: an optimizer with its options, or a plan file."""

import inspect
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..optim import Context, Optimizer, Solution, find_optimizer
from ..optim.properties import properties_of
from ..scenarios import InputError, Problem, read_plan
from ..scenarios.errors import suggest
from ..scenarios.planfile import plan_document
from ..scenarios.settings import Count, Limit, check_settings, check_value
from .document import Document
from .output import plain

_DEFAULT_REPEATS = 10


@dataclass(frozen=True)
class FixedPlan:
    """A plan that was made elsewhere. Whatever its file claims is dropped."""

    source: Path | Mapping[str, Any]

    def read(self, problem: Problem) -> dict[str, Any]:
        """The plan, as the content of a plan file. Raises `InputError` if it is no plan."""
        return _judged(problem, Solution(read_plan(self.source, problem)), None)


@dataclass(frozen=True)
class Optimized:
    """An optimizer, its options, its time limit in seconds, and how often it is run."""

    optimizer: Optimizer
    options: Mapping[str, Any]
    time_limit: float
    repeats: int = 1

    def solve(self, problem: Problem, context: Context) -> dict[str, Any]:
        """The optimizer's answer, as the content of a plan file. A crash is the status "failed"."""
        start, untouched = time.perf_counter(), context.rng.bit_generator.state
        try:
            solution = self.optimizer(problem, context, **self.options)
            if not isinstance(solution, Solution):
                raise TypeError(f"it returned a {type(solution).__name__}, not a Solution")
            return _judged(problem, solution, time.perf_counter() - start) | {
                "training_draws": context.draws_seen,
                "randomised": context.rng.bit_generator.state != untouched,
            }
        except (
            Exception,
            SystemExit,
        ) as error:  # one policy's failure must not cost the others their scores
            failed = _judged(problem, Solution(None, status="failed"), time.perf_counter() - start)
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            return failed | {"message": f"{kind}{error}"}


Policy = FixedPlan | Optimized


def is_feasible(plan_file: Mapping[str, Any]) -> bool:
    """Whether a policy gave a plan that can be scored."""
    return plan_file["status"] in ("optimal", "feasible")


def failure(name: str, plan_file: Mapping[str, Any]) -> str:
    """Why a policy has no scores."""
    return f"{name} ({plan_file['status']}): {plan_file.get('message', 'It gave no reason.')}"


def read_policy(document: Document, name: str, table: Any, kind: str, time_limit: float) -> Policy:
    """The policy that the table [policies.NAME] describes."""
    prefix = f"policies.{name}."
    options = check_value(dict[str, Any], table, prefix[:-1])
    if "plan" in options and "optimizer" not in options:
        source = check_settings(_plan_keys, options, prefix)["plan"]
        if isinstance(source, Path):
            source = document.inputs[prefix + "plan"] = document.locate(source, prefix + "plan")
        return FixedPlan(source)
    if "plan" in options:
        raise InputError(f"[policies.{name}] has both 'optimizer' and 'plan'. Keep one.")
    if "optimizer" not in options:
        if unknown := next(iter(options), None):
            unknown = f" It has '{unknown}'. {suggest(unknown, ['optimizer', 'plan'])}"
        raise InputError(f"[policies.{name}] needs the key 'optimizer' or 'plan'.{unknown or ''}")

    optimizer = options.pop("optimizer")
    if not callable(optimizer):
        try:
            optimizer = find_optimizer(kind, str(optimizer))
        except InputError as error:
            raise InputError(f"'{prefix}optimizer': {error}") from None
    limit = check_value(Limit, options.pop("time_limit", time_limit), prefix + "time_limit")
    repeats = _DEFAULT_REPEATS if properties_of(optimizer).randomised else 1
    if "repeats" not in inspect.signature(optimizer).parameters:  # else it is the optimizer's own
        repeats = check_value(Count, options.pop("repeats", repeats), prefix + "repeats")
    options = document.settings(optimizer, options, prefix, ["optimizer", "repeats", "time_limit"])
    return Optimized(optimizer, options, limit, repeats)


def _plan_keys(*, plan: Path | dict[str, Any]) -> None:
    """The keys of a fixed plan's table."""


def _judged(problem: Problem, solution: Solution, seconds: float | None) -> dict[str, Any]:
    """The content of a plan file, with a status that we have checked against the rules."""
    plan = plain(solution.plan)
    claims = {key: getattr(solution, key) for key in ("criterion", "objective", "bound", "gap")}
    document = plan_document(
        problem, plan, status=solution.status, **plain(claims), seconds=seconds
    )
    if plan is None:
        status = "infeasible" if solution.status == "infeasible" else "failed"
        return document | {
            "status": status,
            "message": solution.message or "The optimizer returned no plan.",
        }
    if solution.status in ("failed", "infeasible"):
        return document | {"message": f"The optimizer says that its plan is {solution.status}."}
    if violations := problem.violations(plan):
        more = f" ({len(violations) - 1} more)" if len(violations) > 1 else ""
        return document | {
            "status": "infeasible",
            "message": violations[0].message + more,
            "violations": [asdict(each) for each in violations],
        }
    return document
