"""What an optimizer is given, and what it returns."""

import math
import time
from dataclasses import dataclass, field
from typing import Any, Protocol, get_args

import numpy as np

from ..scenarios import Plan
from ..scenarios.files.planfile import Criterion, Status
from ..sim import Adversary, Hazard, Stream, UncertaintySet
from ..sim.hazard import seed_of, support_of

DEFAULT_GAP = 1e-6
DEFAULT_TIME_LIMIT = 600.0


class OptimizerError(Exception):
    """An optimizer's process went wrong. `log` is what it printed."""

    def __init__(self, fault: str, log: str) -> None:
        super().__init__(f"{fault}.")
        self.log = log


@dataclass(frozen=True)
class Solution:
    """A plan, and what its optimizer claims about it. Claims are never used for scoring.

    Attributes
    ----------
    objective
        The plan's value: its mean loss on the training draws, or its worst case, by `criterion`.
    bound
        No plan has a lower objective.
    asked_gap
        The fraction that the bound has to prove for the status "optimal".
    message
        Why there is no plan.
    risk
        For a criterion that blends the mean with the tail: the tail's weight, and its level.
    log
        Any text to keep beside the plan.
    """

    plan: Plan | None
    objective: float | None = None
    bound: float | None = None
    status: Status = "feasible"
    criterion: Criterion | None = None
    asked_gap: float = DEFAULT_GAP
    message: str = ""
    risk: tuple[float, float] | None = None
    log: str = ""

    def __post_init__(self) -> None:
        if self.status not in get_args(Status):
            raise ValueError(f"status is {self.status!r}; choose from {get_args(Status)}")
        if self.criterion is not None and not isinstance(self.criterion, str):
            raise ValueError(f"criterion is {self.criterion!r}; choose from {get_args(Criterion)}")
        for name in ("objective", "bound"):
            value = getattr(self, name)  # solvers report "none yet" as an infinity
            known = value is not None and math.isfinite(value)
            object.__setattr__(self, name, float(value) if known else None)
        if self.objective is not None and self.bound is not None:
            if self.bound > self.objective + 1e-6 * max(abs(self.objective), 1e-3):
                raise ValueError(
                    f"the bound {self.bound:g} is above the objective {self.objective:g}"
                )
            object.__setattr__(self, "bound", min(self.bound, self.objective))
        if self.status == "optimal" and (self.gap is None or self.gap > self.asked_gap + 1e-12):
            raise ValueError(
                f"status 'optimal' needs a bound within {self.asked_gap:g} of the objective. "
                "Solution.bounded sets the status for any gap."
            )

    @classmethod
    def bounded(
        cls, plan: Plan, objective: float, bound: float, gap: float, criterion: Criterion | None
    ) -> "Solution":
        """A solution that is optimal if `bound` proves the fraction `gap`, and else feasible."""
        status: Status = "optimal" if within(objective, bound, gap) else "feasible"
        return cls(plan, objective, bound, status, criterion, gap)

    @property
    def gap(self) -> float | None:
        """How far the bound lies below the objective, as a fraction of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float, bound: float) -> float:
    """How far `bound` lies below `objective`, as a fraction of it."""
    return max(objective - bound, 0.0) / max(abs(objective), 1e-9)


def within(objective: float, bound: float, gap: float) -> bool:
    """Whether `bound` proves `objective` to within the fraction `gap`, rounding aside."""
    return relative_gap(objective, bound) <= gap + 1e-12


@dataclass(frozen=True)
class Context:
    """What an optimizer may use besides the problem. It cannot reach the scoring draws.

    Attributes
    ----------
    adversary
        Gives the worst case of any feasible plan.
    rng
        The only source of randomness that keeps a study reproducible.
    time_limit
        Seconds, from the creation of the context.
    worst_case
        The uncertainty set, with its settings as attributes.
    seed
        For a solver that takes a whole number in place of `rng`.
    """

    _training: Stream
    adversary: Adversary
    rng: np.random.Generator
    time_limit: float
    worst_case: Any = None
    seed: int = 0
    _start: float = field(default_factory=time.monotonic, init=False)
    _counts: list[int] = field(default_factory=list, init=False)

    @classmethod
    def create(
        cls,
        problem: Any,
        hazard: Hazard,
        worst_case: UncertaintySet,
        *,
        seed: int = 0,
        name: str = "",
        time_limit: float = DEFAULT_TIME_LIMIT,
        repeat: int = 0,
    ) -> "Context":
        """The context that a study with this `seed` gives to its policy `name`.

        Each `repeat` has other training draws and other random numbers.
        """
        seed = seed_of(seed, "repeat", repeat) if repeat else seed
        rng = np.random.default_rng(own := seed_of(seed, "policy", name))
        training = Stream.named(hazard, seed, "training")
        return cls(
            training,
            worst_case.adversary(problem, hazard),
            rng,
            time_limit,
            worst_case,
            own % 2**31,
        )

    @property
    def hazard(self) -> Hazard:
        """The hazard to plan on, for an optimizer that can use its distribution directly."""
        return self._training.hazard

    def draws(self, count: int) -> Any:
        """The first `count` training draws, as a scenario set. All policies get the same ones."""
        self._counts.append(count)
        return self._training.draws(count)

    @property
    def draws_seen(self) -> int:
        """How many of the training draws have been asked for."""
        return max(self._counts, default=0)

    def scenarios(self, draws: int | None, default: int) -> Any:
        """Training draws; or, if `draws` is None, all scenarios of a hazard that lists them."""
        support = support_of(self.hazard)
        return support if draws is None and support is not None else self.draws(draws or default)

    @property
    def time_left(self) -> float:
        """Seconds until the time limit."""
        if math.isinf(self.time_limit):
            return math.inf
        return max(self._start + self.time_limit - time.monotonic(), 0.0)


class Optimizer(Protocol):
    """A plain callable that keeps no state. Its options are keyword-only parameters."""

    def __call__(self, problem: Any, context: Context, /, *args: Any, **options: Any) -> Solution:
        """Make a plan for `problem`."""
