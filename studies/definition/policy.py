"""A policy is a way to get a plan: an optimizer with its options, a command, or a plan file."""

import inspect
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from pickle import PickleError
from typing import Annotated, Any

from pydantic import Field

from ...optim import Context, Optimizer, Solution
from ...optim.plugins.command import Command
from ...optim.plugins.discovery import is_built_in
from ...optim.plugins.isolation import call_isolated
from ...optim.plugins.snapshots import changes, private_copy, snapshot
from ...optim.properties import properties_of
from ...optim.protocol import OptimizerError
from ...scenarios import InputError, Problem, read_plan
from ...scenarios.errors import listing, suggest
from ...scenarios.files.planfile import plan_document
from ...scenarios.settings import Count, Limit, check_settings, check_value
from ..reporting.output import plain, printable
from .document import Document
from .problem_type import ProblemType

_DEFAULT_REPEATS = 10
_WAYS = ("optimizer", "command", "plan")
_Words = Annotated[list[str], Field(min_length=1)]


@dataclass(frozen=True)
class FixedPlan:
    """A plan that was made elsewhere. Whatever its file claims is dropped."""

    source: Path | Mapping[str, Any]

    def read(self, problem: Problem) -> dict[str, Any]:
        """The plan, as the content of a plan file. Raises `InputError` if it is no plan."""
        return _judged(problem, Solution(read_plan(self.source, problem)), None)


@dataclass(frozen=True)
class Optimized:
    """An optimizer, its options, its time limit in seconds, and how it is run."""

    optimizer: Optimizer
    options: Mapping[str, Any]
    time_limit: float
    repeats: int = 1
    isolate: bool = False

    def solve(self, problem: Problem, contexts: Callable[[], Context]) -> dict[str, Any]:
        """The optimizer's answer, as the content of a plan file. A crash is the status "failed"."""
        if not self.isolate:
            given = problem if is_built_in(self.optimizer) else private_copy(problem)
            answer = self._call(given, contexts)
            if isinstance(self.optimizer, Command):
                _echo(answer.get("log", ""))
            return answer
        start = time.perf_counter()
        try:
            document, ended = call_isolated(partial(self._call, problem, contexts), self.time_limit)
        except (TypeError, AttributeError, PickleError) as error:
            return _failed(
                problem,
                f"It cannot be sent to another process ({error}). Set 'isolate' to false.",
                0,
            )
        _echo(ended.log)
        document = document or _failed(problem, f"{ended.fault}.", time.perf_counter() - start)
        log = ended.log + document.get("log", "")
        return {**document, "log": log} if log else dict(document)

    def _call(self, problem: Problem, contexts: Callable[[], Context]) -> dict[str, Any]:
        before = {} if is_built_in(self.optimizer) else snapshot(problem)
        context, start = contexts(), time.perf_counter()
        untouched = context.rng.bit_generator.state
        try:
            solution = self.optimizer(problem, context, **self.options)
            seconds, timed_out = time.perf_counter() - start, not context.time_left
            if before and (changed := changes(before, problem)):
                raise InputError(
                    f"it changed its input, problem.{listing(changed, 3)}. Copy that first."
                )
            if not isinstance(solution, Solution):
                raise TypeError(f"it returned a {type(solution).__name__}, not a Solution")
            return _judged(problem, solution, seconds) | {
                "training_draws": context.draws_seen,
                "randomised": context.rng.bit_generator.state != untouched,
                "timed_out": timed_out,
            }
        except (Exception, SystemExit) as error:  # it must not cost the others their scores
            log = error.log if isinstance(error, OptimizerError) else traceback.format_exc()
            return _failed(problem, _explain(error), time.perf_counter() - start) | {"log": log}


Policy = FixedPlan | Optimized


def is_feasible(plan_file: Mapping[str, Any]) -> bool:
    """Whether a policy gave a plan that can be scored."""
    return plan_file["status"] in ("optimal", "feasible")


def read_policy(
    document: Document, name: str, table: Any, problem_type: ProblemType, kind: str
) -> Policy:
    """The policy that the table [policies.NAME] describes."""
    prefix = f"policies.{name}."
    options = check_value(dict[str, Any], table, prefix[:-1])
    match [way for way in _WAYS if way in options]:
        case ["plan"]:
            source = check_settings(_plan_keys, options, prefix)["plan"]
            if isinstance(source, Path):
                source = document.inputs[prefix + "plan"] = document.locate(source, prefix + "plan")
            return FixedPlan(source)
        case ["command"]:
            words = check_value(_Words, options.pop("command"), prefix + "command")
            optimizer, named = (
                Command(words, document.folder.resolve(), problem_type.exchange),
                False,
            )
        case ["optimizer"] | ["optimizer", "command"] if (
            found := problem_type.plugin(
                "optimizer", options["optimizer"], kind, document.folder, prefix + "optimizer"
            )
        ) and ("command" not in options or _takes(found, "command")):
            optimizer, named = found, not callable(options.pop("optimizer"))
        case []:
            unknown = "".join(
                f" It has '{key}'. {suggest(key, _WAYS)}" for key in list(options)[:1]
            )
            raise InputError(
                f"[policies.{name}] needs the key 'optimizer', 'command' or 'plan'.{unknown}"
            )
        case ways:
            raise InputError(f"[policies.{name}] has both '{ways[0]}' and '{ways[-1]}'. Keep one.")

    def own(key: str, annotation: Any, default: Any) -> Any:
        """One of our keys, unless the optimizer has an option of that name."""
        return (
            default
            if _takes(optimizer, key)
            else check_value(annotation, options.pop(key, default), prefix + key)
        )

    limit = check_value(
        Limit, options.pop("time_limit", problem_type.time_limit), prefix + "time_limit"
    )
    repeats = own("repeats", Count, _DEFAULT_REPEATS if properties_of(optimizer).randomised else 1)
    isolate = own("isolate", bool, named and not is_built_in(optimizer))
    keys = optimizer.__call__ if isinstance(optimizer, Command) else optimizer
    options = document.settings(
        keys, options, prefix, ["optimizer", "isolate", "repeats", "time_limit"]
    )
    return Optimized(optimizer, options, limit, repeats, isolate)


def _echo(log: str) -> None:
    print(printable(log[-2000:]), end="", file=sys.stderr)


def _takes(optimizer: Optimizer, key: str) -> bool:
    return key in inspect.signature(optimizer).parameters


def _plan_keys(*, plan: Path | dict[str, Any]) -> None:
    """The keys of a fixed plan's table."""


def _explain(error: BaseException) -> str:
    if isinstance(error, InputError | OptimizerError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)[1:2]  # the optimizer's own
    place = "".join(f" ({Path(it.filename).name}, line {it.lineno})" for it in frames)
    hint = ". It tried to change its input: copy that first" if "is read-only" in str(error) else ""
    return f"{type(error).__name__}: {error}{place}{hint}"


def _failed(problem: Problem, message: str, seconds: float) -> dict[str, Any]:
    return _judged(problem, Solution(None, status="failed", message=message), seconds)


def _judged(problem: Problem, solution: Solution, seconds: float | None) -> dict[str, Any]:
    """The content of a plan file, with a status that we have checked against the rules."""
    plan = plain(solution.plan)
    claims = {key: getattr(solution, key) for key in ("criterion", "objective", "bound", "gap")}
    document = plan_document(
        problem, plan, status=solution.status, **plain(claims), seconds=seconds
    )
    document |= {key: plain(value) for key in ("risk", "log") if (value := getattr(solution, key))}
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
