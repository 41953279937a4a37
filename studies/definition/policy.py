"""A policy is a way to get a plan: an optimizer with its options, a command, or a plan file."""

import sys
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from pickle import PickleError
from typing import Any

from ...evaluators.contracts import violations_of
from ...optim import Context, Optimizer, Solution
from ...optim.plugins.command import Command
from ...optim.plugins.discovery import is_built_in
from ...optim.plugins.isolation import call_isolated
from ...optim.plugins.snapshots import changes, private_copy, snapshot
from ...optim.plugins.sources import pack
from ...optim.protocol import OptimizerError
from ...scenarios import InputError, Problem, read_plan
from ...scenarios.errors import listing
from ...scenarios.files.planfile import SolvedPlan
from ..reporting.output import plain, printable

_ECHOED_CHARACTERS = 2000  # of a log, on standard error; the result folder has all of it
_UNSENDABLE = (TypeError, AttributeError, PickleError)  # what pickling raises


@dataclass(frozen=True)
class FixedPlan:
    """A plan that was made elsewhere. Whatever its file claims is dropped."""

    source: Path | Mapping[str, Any]

    def read(self, problem: Problem) -> SolvedPlan:
        """The plan, which may be infeasible. Raises `InputError` if it is no plan."""
        return _judged(problem, Solution(read_plan(self.source, problem)), None)


@dataclass(frozen=True)
class Optimized:
    """An optimizer, its options, its time limit in seconds, and how it is run."""

    optimizer: Optimizer
    options: Mapping[str, Any]
    time_limit: float
    repeats: int = 1
    isolate: bool = False

    @property
    def is_ours(self) -> bool:
        """Whether the optimizer is built in, and so needs nothing but the problem."""
        return is_built_in(self.optimizer) and not isinstance(self.optimizer, Command)

    @property
    def can_leave_process(self) -> bool:
        """Whether it runs in a process of its own anyway, so that a local worker can start it."""
        if not (self.isolate or isinstance(self.optimizer, Command)):
            return False
        try:
            pack(self)
        except _UNSENDABLE:  # `solve` then says so
            return False
        return True

    def solve(self, problem: Problem, contexts: Callable[[], Context]) -> SolvedPlan:
        """The optimizer's answer. A crash is the status "failed"."""
        if not self.isolate:
            given = problem if is_built_in(self.optimizer) else private_copy(problem)
            solved = self._call(given, contexts)
            if isinstance(self.optimizer, Command):
                _echo(solved.log)
            return solved
        start = time.perf_counter()
        try:
            work = partial(self._as_json, problem, contexts)
            answer, ended = call_isolated(work, self.time_limit)
        except _UNSENDABLE as error:
            fault = f"It cannot be sent to another process ({error}). Set 'isolate' to false."
            return _failed(problem, fault, 0)
        _echo(ended.log)
        crashed = _failed(problem, f"{ended.fault}.", time.perf_counter() - start)
        solved = SolvedPlan.from_dict(answer) if answer else crashed
        return replace(solved, log=ended.log + solved.log)

    def _as_json(self, problem: Problem, contexts: Callable[[], Context]) -> dict[str, Any]:
        return self._call(problem, contexts).to_dict()

    def _call(self, problem: Problem, contexts: Callable[[], Context]) -> SolvedPlan:
        before = {} if is_built_in(self.optimizer) else snapshot(problem)
        context, start = contexts(), time.perf_counter()
        untouched = context.rng.bit_generator.state
        try:
            solution = self.optimizer(problem, context, **self.options)
            seconds, timed_out = time.perf_counter() - start, context.timed_out
            if before and (changed := changes(before, problem)):
                raise InputError(
                    f"it changed its input, problem.{listing(changed, 3)}. Copy that first."
                )
            if not isinstance(solution, Solution):
                raise TypeError(f"it returned a {type(solution).__name__}, not a Solution")
            return replace(
                _judged(problem, solution, seconds),
                training_draws=context.draws_seen,
                randomised=context.rng.bit_generator.state != untouched,
                timed_out=timed_out,
            )
        except (Exception, SystemExit) as error:  # it must not cost the others their scores
            log = error.log if isinstance(error, OptimizerError) else traceback.format_exc()
            return replace(_failed(problem, _explain(error), time.perf_counter() - start), log=log)


Policy = FixedPlan | Optimized


def _echo(log: str) -> None:
    print(printable(log[-_ECHOED_CHARACTERS:]), end="", file=sys.stderr)


def _explain(error: BaseException) -> str:
    if isinstance(error, InputError | OptimizerError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)[1:2]  # the optimizer's own
    place = "".join(f" ({Path(it.filename).name}, line {it.lineno})" for it in frames)
    hint = ". It tried to change its input: copy that first" if "is read-only" in str(error) else ""
    return f"{type(error).__name__}: {error}{place}{hint}"


def _failed(problem: Problem, message: str, seconds: float) -> SolvedPlan:
    return SolvedPlan(status="failed", message=message, problem=problem.kind, seconds=seconds)


def _judged(problem: Problem, solution: Solution, seconds: float | None) -> SolvedPlan:
    """The solution as plain data, with a status that we have checked against the rules."""
    keys = ("plan", "status", "criterion", "objective", "bound", "gap", "risk", "log", "service")
    claimed = {key: plain(getattr(solution, key)) for key in keys}
    solved = SolvedPlan(problem=problem.kind, seconds=seconds, **claimed)
    if solved.plan is None:
        message = solution.message or "The optimizer returned no plan."
        status = "failed" if solved.feasible else solved.status
        return replace(solved, status=status, message=message)
    if not solved.feasible:
        return replace(solved, message=f"The optimizer says that its plan is {solved.status}.")
    if violations := [asdict(each) for each in violations_of(problem, solved.plan)]:
        more = f" ({len(violations) - 1} more)" if len(violations) > 1 else ""
        message = violations[0]["message"] + more
        return replace(solved, status="infeasible", message=message, violations=violations)
    return solved
