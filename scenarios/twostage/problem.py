"""Any linear two-stage program as a problem."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import HUGE, NEAR_WHOLE, SOLVER_ROUNDING, Floats
from ..errors import InputError, counted, json_value
from ..files.planrows import Names, PlanRows
from ..files.plantable import PlanTable, chosen_rows, share_of, with_names
from ..files.tables import Source
from ..plans import look_up, positions, refuse_infeasible, refuse_other_keys
from ..problem import Plan, Violation
from ..programs.sample import Named, Sample
from ..settings import Positive, checked
from ..travel.places import Places
from .distribution import Distribution, Outcomes
from .recourse import Recourse
from .smps.reading import read_smps

Kept = TypeVar("Kept")
_DUST = 1e-11  # of a plan's largest value; less is what a solver left of 0
_PENALTY_FACTOR = 1000  # times the size of the objective, so that failing never pays
_KEPT_SAMPLES, _KEPT_LOSSES = 4, 20_000  # slices: those of one chunk, and of many plans


class Model(Protocol):
    """Turns draws into the numbers of a program."""

    @property
    def first(self) -> Named:
        """The first stage."""

    @property
    def maximizes(self) -> bool:
        """Whether the loss is the negative of the user's objective."""

    def sample(self, outcomes: Outcomes) -> Sample:
        """The program in these draws."""


@dataclass(frozen=True, eq=False, repr=False)
class TwoStage:
    """Choose x now. Once the scenario is known, the best y follows. The loss is the objective.

    A model that maximizes has the negative of its objective as its loss. Build one with
    `from_smps`, or from a study. `sample(scenarios)` gives the arrays that a solver needs.

    Attributes
    ----------
    first : Named
        The first stage: `columns` and `rows` are names, and `program` has the numbers.
    variables : tuple, shape (variables,)
        The names of x.
    maximizes : bool
        Whether the user's objective is maximized.
    penalty : float
        What a scenario without a feasible y adds to the cost of x.
    distribution : Hazard or None
        The model's own scenarios, if it has any.
    places : Places or None
        What our hazards strike. Their degrees are NaN if the table has none.
    """

    kind: ClassVar[str] = "two-stage"
    model: Model
    distribution: Any
    example: Outcomes
    stated_penalty: float | None = None
    places: Places | None = None
    stated_unit: str = ""
    origin: str = ""

    @classmethod
    @checked
    def from_smps(cls, smps: Path | str, *, penalty: Positive | None = None) -> "TwoStage":
        """Read a folder with a .cor, a .tim and a .sto file, or their stem."""
        model, distribution = read_smps(Path(smps))
        return cls(model, distribution, example_of(distribution), penalty)

    def __repr__(self) -> str:
        return f"<TwoStage: {counted(len(self.variables), 'first-stage variable')}>"

    @property
    def first(self) -> Named:
        """The first stage."""
        return self.model.first

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of x."""
        return self.first.columns

    @property
    def maximizes(self) -> bool:
        """Whether the user's objective is maximized."""
        return self.model.maximizes

    @property
    def unit(self) -> str:
        """What a loss counts."""
        return self.stated_unit or ("negated objective" if self.maximizes else "objective")

    @property
    def description(self) -> str:
        """The model's size, and how to read its loss."""
        second, n = self.sample(self.example).second, len(self.variables)

        def size(stage: Named, start: int) -> str:
            whole = int(stage.program.integer[start:].sum())
            variables = counted(
                len(stage.columns) - start, "variable"
            ) + f" ({whole:,} whole)" * bool(whole)
            return f"{variables} and {counted(len(stage.rows), 'constraint')}"

        sense = (
            "maximizes, so a loss is the negative of"
            if self.maximizes
            else "minimizes, and a loss is"
        )
        return (
            f"The first stage has {size(self.first, 0)}, and the second {size(second, n)}. The "
            f"model {sense} its objective. A draw without a feasible second stage costs "
            f"{self.penalty:,.10g} beyond the first. {self.origin}"
        ).strip()

    @cached_property
    def penalty(self) -> float:
        """The stated one, or 1,000 times a typical objective's terms, as a power of ten."""
        if self.stated_penalty is not None:
            return self.stated_penalty
        program = self.sample(self.example[:1]).extensive_form().relaxed()
        numbers = abs(np.concatenate([program.row_low, program.row_high, program.high]))
        values = program.solve().values
        size = 0.0 if values is None else abs(program.cost) @ abs(values)
        # Where that scenario has no optimum, or costs nothing, its limits have to tell.
        size = max(
            size,
            abs(program.cost).max()
            * (1 if size else numbers.max(where=numbers < np.inf, initial=1)),
        )
        return float(10.0 ** math.ceil(math.log10(_PENALTY_FACTOR * (size or 1))))

    def sample(self, scenarios: Outcomes) -> Sample:
        """The program in these scenarios, as arrays."""
        return self.model.sample(_checked(scenarios))

    def plan(self, values: ArrayLike | Mapping[str, float]) -> Plan:
        """The plan with a value for each of `variables`, or with these values by name."""
        if isinstance(values, Mapping):
            return {"variables": {str(name): float(it) for name, it in values.items() if it}}
        x = np.asarray(values, dtype=float)
        if x.shape != (len(self.variables),):
            raise InputError(
                f"a plan needs {len(self.variables)} values, and got the shape {x.shape}."
            )
        x = np.where(self._is_rounding(x), self._snapped(x), x)
        x[abs(x) < _DUST * abs(x).max()] = 0
        return self.plan(dict(zip(self.variables, x.tolist(), strict=True)))

    def values(self, plan: Plan) -> Floats:
        """The x of a feasible plan, without a solver's rounding."""
        x, violations = self._read(plan)
        refuse_infeasible(violations)
        return x

    def violations(self, plan: Plan) -> list[Violation]:
        """Unknown names, and the bounds, integers and constraints of the first stage."""
        return self._read(plan)[1]

    def loss(self, plan: Plan, scenarios: Outcomes) -> Floats:
        """The objective in each scenario. Without a feasible y, the cost of x and the penalty."""
        losses = self.planning_loss(plan, scenarios)
        if np.isinf(losses).any():
            losses[np.isinf(losses)] = self.first.program.cost @ self.values(plan) + self.penalty
        return losses

    def planning_loss(self, plan: Plan, scenarios: Outcomes) -> Floats:
        """The loss as the optimizers count it: infinite without a feasible second stage."""
        x, size, parts = self.values(plan), Distribution.block, []
        # Slices are solved each on its own, so no number depends on how the draws were handed out.
        for start in range(0, len(_checked(scenarios)), size):
            some = scenarios[start : start + size]
            key = hashlib.blake2b(repr(some.labels).encode() + some.values.tobytes()).digest()

            def solve(some: Outcomes = some, key: bytes = key) -> Floats:
                ready = _kept(
                    self._recourses, key, lambda: Recourse(self.sample(some)), _KEPT_SAMPLES
                )
                return ready.losses(x)

            parts.append(_kept(self._losses, key + x.tobytes(), solve, _KEPT_LOSSES))
        return np.concatenate(parts)

    def conflicts(self, plan: Plan, scenarios: Outcomes) -> list[tuple[str, ...]]:
        """For each scenario, constraints that cannot all hold within the variables' bounds.

        It has none if it is feasible, or if only its integers are at fault.
        """
        sample = self.sample(scenarios)
        marks = Recourse(sample).conflicts(self.values(plan), np.arange(len(sample)))
        return [tuple(sample.second.rows[at] for at in np.flatnonzero(row)) for row in marks]

    def plan_table(self, plan: Plan) -> PlanTable:
        """A feasible plan with a row for each variable that is not 0, the costliest first."""
        x, program = self.values(plan), self.first.program
        columns = {"variable": self.variables, "value": x, "cost": program.cost * x + 0.0}
        rows = chosen_rows(columns, x != 0, by=["cost", "value"])
        settings = [f"{self.variables[at]} = {x[at]:,.6g}" for at in rows.index]
        action = (
            f"Set {share_of(len(rows), len(x), 'variable')}"
            if len(rows)
            else "Set all variables to 0"
        )
        decisions = [
            text if program.integer[at] else f"{self.variables[at]} is not 0"
            for at, text in zip(rows.index, settings, strict=True)
        ]
        costs = {"the first stage": float(program.cost @ x)}
        return PlanTable(
            rows.reset_index(drop=True), with_names(action, settings), costs, decisions
        )

    def read_plan_table(self, source: Source) -> Plan:
        """The plan in such a table, from a file or a DataFrame. It may be infeasible."""
        known = Names(self.variables)
        rows = PlanRows(source, self.kind, ["variable", "value"], known)
        names, values = rows.names("variable", [known] * len(rows)), rows.table.numbers("value")
        given = {names[row]: values[row] for row in rows.once_each(names, values.tolist())}
        return self.plan({name: given[name] for name in known.in_order(given)})

    @cached_property
    def _recourses(self) -> dict[bytes, Recourse]:
        return {}

    @cached_property
    def _losses(self) -> dict[bytes, Floats]:
        return {}

    def _snapped(self, x: Floats) -> Floats:
        program = self.first.program
        inside = x.clip(program.low, program.high)
        return np.asarray(np.where(program.integer, inside.round(), inside) + 0.0)

    def _is_rounding(self, x: Floats) -> np.ndarray:
        program = self.first.program
        tolerance = np.where(program.integer, NEAR_WHOLE, SOLVER_ROUNDING * abs(x).clip(1))
        return np.asarray(abs(x - self._snapped(x)) <= tolerance)

    def _read(self, plan: Plan) -> tuple[Floats, list[Violation]]:
        shape = f"Write it as {json_value({'variables': {self.variables[0]: 1}})}"
        if not isinstance(plan, Mapping) or not isinstance(plan.get("variables"), Mapping):
            raise InputError(f"the plan has no object 'variables'. {shape}")
        refuse_other_keys(plan, ["variables"])
        x, known = np.zeros(len(self.variables)), positions(self.variables)
        violations: list[Violation] = []
        for name, value in plan["variables"].items():
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if not (is_number and -HUGE < value < HUGE):
                raise InputError(
                    f"the value of {name!r} is {value!r}, not a finite number. {shape}"
                )
            column = look_up(name, known, "first-stage variable", "unknown-variable", violations)
            if column is not None:
                x[column] = value
        program = self.first.program
        for at in np.flatnonzero(~self._is_rounding(x)).tolist():
            name, beyond = self.variables[at], _beyond(x[at], program.low[at], program.high[at])
            rule, fault = ("bound", beyond) if beyond else ("integer", "which is not whole")
            violations.append(Violation(rule, f"{name} is {x[at]:,.10g}, {fault}."))
        x = np.where(self._is_rounding(x), self._snapped(x), x)
        sums, terms = program.matrix @ x, abs(program.matrix) @ abs(x)
        slack = SOLVER_ROUNDING * terms.clip(1)
        is_broken = (sums < program.row_low - slack) | (sums > program.row_high + slack)
        for at in np.flatnonzero(is_broken).tolist():
            beyond = _beyond(sums[at], program.row_low[at], program.row_high[at])
            message = f"The constraint {self.first.rows[at]} comes to {sums[at]:,.10g}, {beyond}."
            violations.append(Violation("constraint", message))
        return x, violations


def example_of(hazard: Any, count: int = 1) -> Outcomes:
    """Some draws of a model's own distribution, the same whatever a study's seed."""
    drawn: Outcomes = hazard.sample(np.random.default_rng(0), count)
    return drawn


def _checked(scenarios: Any) -> Outcomes:
    if not isinstance(scenarios, Outcomes):
        raise InputError(
            f"the hazard gave a {type(scenarios).__name__}. For a two-stage model, return the "
            "Outcomes of hazardbench.scenarios.twostage."
        )
    return scenarios


def _beyond(value: float, low: float, high: float) -> str:
    if value < low:
        return f"which is {low - value:,.6g} below its limit of {low:,.10g}"
    return f"which is {value - high:,.6g} above its limit of {high:,.10g}" if value > high else ""


def _kept(store: dict[bytes, Kept], key: bytes, make: Callable[[], Kept], most: int) -> Kept:
    if key not in store:
        if len(store) >= most:
            del store[next(iter(store))]
        store[key] = make()
    return store[key]
