"""What an optimizer is given, and what it returns."""

import math
import time
from dataclasses import dataclass, field
from typing import Any, Protocol, get_args

import numpy as np

from ..scenarios import Plan
from ..scenarios.errors import warn
from ..scenarios.files.planfile import Criterion, Status
from ..sim import Adversary, Hazard, Stream, UncertaintySet
from ..sim.hazard import seed_of, support_of
from .solvers.tolerances import LEAST_SCALE, ROUNDING

DEFAULT_GAP = 1e-6  # about the least that solvers can prove at their usual tolerances
DEFAULT_TIME_LIMIT = 600.0  # seconds
_BOUND_TOLERANCE = 1e-6  # a solver's tolerances may put its bound this fraction above the objective
_SMALL_OBJECTIVE = 1e-3  # smaller ones count as this, so that the tolerance is not 0 at 0
_DRAWS_SHARE = 1 / 3  # of the time left; solving on draws takes longer than making them
_LAST_SHARE = 0.15  # of the time limit: the most that a solver holds back for pricing its plan
SEED_LIMIT = 2**31  # most solvers take a signed 32-bit seed


class OptimizerError(Exception):
    """An optimizer's process went wrong. `log` is what it printed."""

    def __init__(self, fault: str, log: str) -> None:
        super().__init__(f"{fault}.")
        self.log = log


@dataclass(frozen=True)
class Solution:
    """A plan, and what its optimizer claims about it.

    An optimizer returns one of these. Only the plan is needed: `Solution(plan)`. The framework
    scores the plan itself, and the claims are only checked against what it finds. To claim a
    bound, use `Solution.bounded`, which sets the status.

    Parameters
    ----------
    plan
        The plan as plain data, usually from `problem.plan(...)`, or None if there is none.
    objective
        The plan's value by `criterion`, in the unit of the problem's loss. A value that is not
        finite is stored as None.
    bound
        A lower bound: no feasible plan has a lower objective. A value that is not finite is stored
        as None.
    status
        "optimal" if the bound proves `asked_gap`, "feasible" for any other plan, "infeasible" if no
        plan keeps the rules, or "failed" if none was found.
    criterion
        What the objective measures. The usual ones are "mean", for the mean loss, and "worst", for
        the worst case of the uncertainty set. The others are "mean-cvar", "mean-worst",
        "mean-independent", "mean-value", "nominal", "upfront", "worst-mean" and "position-error".
    asked_gap
        The relative gap that the bound has to prove for the status "optimal".
    message
        Why there is no plan.
    risk
        For "mean-cvar" and "mean-worst": the weight of the tail, and its level, each from 0 to 1.
    log
        Any text to keep beside the plan.
    service
        For "upfront", which is what the plan costs before any event: the share of all expected
        demand that it meets, and that any plan under the bound would have to.

    Raises
    ------
    ValueError
        If the status is unknown, if the bound is above the objective by more than a millionth of
        it, or if the status is "optimal" without a bound that proves it.

    Examples
    --------
    >>> solution = Solution.bounded({"open": ["a"]}, 100.0, 99.5, 0.01, "mean")
    >>> solution.status, solution.gap
    ('optimal', 0.005)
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
    service: float | None = None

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
            slack = _BOUND_TOLERANCE * max(abs(self.objective), _SMALL_OBJECTIVE)
            if self.bound > self.objective + slack:
                raise ValueError(
                    f"the bound {self.bound:g} is above the objective {self.objective:g}"
                )
            object.__setattr__(self, "bound", min(self.bound, self.objective))
        if self.status == "optimal" and (self.gap is None or self.gap > self.asked_gap + ROUNDING):
            raise ValueError(
                f"status 'optimal' needs a bound within {self.asked_gap:g} of the objective. "
                "Solution.bounded sets the status for any gap."
            )

    @classmethod
    def bounded(
        cls, plan: Plan, objective: float, bound: float, gap: float, criterion: Criterion | None
    ) -> "Solution":
        """Make a solution whose status follows from its bound.

        Parameters
        ----------
        plan
            A feasible plan.
        objective
            The plan's value by `criterion`.
        bound
            A lower bound on the objective of every feasible plan.
        gap
            The relative gap that was asked for, such as 0.01 for 1%.
        criterion
            What the objective measures, such as "mean" or "worst".

        Returns
        -------
        Solution
            Its status is "optimal" if the bound is within `gap` of the objective, or else
            "feasible".
        """
        status: Status = "optimal" if within(objective, bound, gap) else "feasible"
        return cls(plan, objective, bound, status, criterion, gap)

    @property
    def gap(self) -> float | None:
        """The relative gap, (objective - bound) / |objective|, or None if either is missing."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float, bound: float) -> float:
    """How far `bound` lies below `objective`, as a fraction of it."""
    return max(objective - bound, 0.0) / max(abs(objective), LEAST_SCALE)


def within(objective: float, bound: float, gap: float) -> bool:
    """Whether `bound` proves `objective` to within the fraction `gap`, rounding aside."""
    return relative_gap(objective, bound) <= gap + ROUNDING


@dataclass(frozen=True)
class Context:
    """What an optimizer may use besides the problem.

    A study makes one for each solve, and passes it as the optimizer's second argument. It gives
    training draws, worst cases, random numbers and the time left. It cannot reach the draws on
    which plans are scored. To call an optimizer yourself, make one with `Context.create`.

    Attributes
    ----------
    adversary
        `adversary(plan)` finds the worst case of a feasible plan. The result has that `loss`, a
        `bound` above it, and the scenario as a set of one row, `scenarios`. It also takes the
        keywords `gap`, a fraction, and `time_limit`, in seconds.
    rng
        A NumPy generator. It is the only source of randomness that keeps a study reproducible.
    time_limit
        The seconds that the solve may take, counted from the creation of the context.
    worst_case
        The uncertainty set, with the keys of the study's `[worst_case]` table as attributes.
    seed
        An integer from 0 to 2**31 - 1, for a solver that takes a seed in place of `rng`.
    """

    _training: Stream
    adversary: Adversary
    rng: np.random.Generator
    time_limit: float
    worst_case: Any = None
    seed: int = 0
    _start: float = field(default_factory=time.monotonic, init=False)
    _counts: list[int] = field(default_factory=list, init=False)
    _shortages: list[int] = field(default_factory=list, init=False)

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
        """Make the context that a study would give to one of its policies.

        Parameters
        ----------
        problem
            The problem to solve, such as `study.problem`.
        hazard
            The source of the training draws, such as `study.hazard`.
        worst_case
            The uncertainty set, such as `study.worst_case`.
        seed
            The study's seed.
        name
            The policy's name. It changes `rng` and `seed`, but not the training draws.
        time_limit
            Seconds, counted from now.
        repeat
            The number of the repeat. Each has other training draws and other random numbers.

        Returns
        -------
        Context
            A context whose clock has started.
        """
        seed = seed_of(seed, "repeat", repeat) if repeat else seed
        rng = np.random.default_rng(own := seed_of(seed, "policy", name))
        training = Stream.named(hazard, seed, "training")
        adversary = worst_case.adversary(problem, hazard)
        return cls(training, adversary, rng, time_limit, worst_case, own % SEED_LIMIT)

    @property
    def hazard(self) -> Hazard:
        """The hazard to plan on, for an optimizer that can use its distribution directly."""
        return self._training.hazard

    def draws(self, count: int) -> Any:
        """Get training draws. All policies of a study get the same ones.

        Parameters
        ----------
        count
            How many draws, counted from the first. A second call starts from the first again.

        Returns
        -------
        Scenarios
            A scenario set with one row per draw, which `problem.loss(plan, scenarios)` takes.
        """
        self._counts.append(count)
        return self._training.draws(count)

    @property
    def draws_seen(self) -> int:
        """The largest number of training draws that has been asked for."""
        return max(self._counts, default=0)

    def scenarios(self, draws: int | None, default: int, *, in_time: bool = False) -> Any:
        """Get the hazard's own scenarios if it lists them, or else training draws.

        Parameters
        ----------
        draws
            A number of training draws to use even if the hazard lists its scenarios, or None.
            Optimizers usually pass their option `draws` here.
        default
            The number of training draws if `draws` is None and the hazard lists no scenarios.
        in_time
            Make do with fewer draws, with a warning, if they would take over a third of the time
            that is left.

        Returns
        -------
        Scenarios
            A scenario set. Weight its rows by its `probabilities`, which need not be equal.
        """
        support = support_of(self.hazard)
        if draws is None and support is not None:
            return support
        count, seconds = draws or default, _DRAWS_SHARE * self.time_left if in_time else math.inf
        found = self._training.draws_within(count, math.inf, seconds=seconds)
        self._counts.append(len(found))
        if len(found) < count:
            self._shortages.append(count)
            warn(
                f"'time_limit' is {self.time_limit:g} s, which allows only {len(found):,} of the "
                f"{count:,} training draws. Raise it to plan on them all."
            )
        return found

    @property
    def timed_out(self) -> bool:
        """Whether the time is nearly up, or cut the draws short. The plan can then vary by run."""
        return bool(self._shortages) or self.time_left < _LAST_SHARE * self.time_limit

    @property
    def time_left(self) -> float:
        """Seconds until the time limit: 0 once it has passed, and infinite if there is none."""
        if math.isinf(self.time_limit):
            return math.inf
        return max(self._start + self.time_limit - time.monotonic(), 0.0)

    def deadline(self, share: float = 1.0) -> float:
        """When a `share` of the time left will have passed, on the clock of `time.monotonic`."""
        return time.monotonic() + share * self.time_left


class Optimizer(Protocol):
    """The form of an optimizer: a function `(problem, context, **options) -> Solution`.

    It needs no base class, and must keep no state between calls. Its keyword-only parameters are
    its options in a study file, where they are checked against their annotations.

    Examples
    --------
    >>> def first_sites(problem, context, *, count: int = 3) -> Solution:
    ...     return Solution(problem.plan(range(count)))
    """

    def __call__(self, problem: Any, context: Context, /, *args: Any, **options: Any) -> Solution:
        """Make a plan.

        Parameters
        ----------
        problem
            The problem's data, which the optimizer must not change.
        context
            Training draws, the adversary, random numbers and the time limit.
        **options
            The policy's options.

        Returns
        -------
        Solution
            The plan, and any claims about it.
        """
