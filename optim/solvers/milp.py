"""Mixed-integer linear models, built from arrays and solved through OR-Tools' MathOpt.

    minimize    offset + c x
    subject to  row_low <= A x <= row_high
                low <= x <= high, with some x integer

`add_variables` adds entries to c, low and high, and `add_rows` adds rows to A. HiGHS or SCIP solves
the model. The bound is the solver's own, and holds to its tolerances, so callers evaluate the plan
again with the problem's exact loss.
"""

import datetime
import math
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from ...scenarios.arrays import Floats, Ints
from ...scenarios.kernels.highs import LinearProgram
from ...scenarios.kernels.overrun import by_deadline
from ...scenarios.kernels.quiet import silence

# With more integer variables in the objective, HiGHS spends minutes in a set-up step that never
# looks at the time limit.
_HIGHS_MOST = 20_000
_NO_LIMIT = 1e9  # seconds; a longer limit is left out, since a `timedelta` cannot be infinite
_LEAST_TIME = 0.01  # seconds, so that the limit stays positive once the deadline has passed

Term = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows, variables and coefficients, which are broadcast against each other."""


@dataclass(frozen=True)
class Outcome:
    """The best solution found, if any, and a lower bound: infinite if there is no solution."""

    values: Floats | None
    objective: float
    bound: float


class Model:
    """A minimization that grows by blocks of variables and rows."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.size = self._row_count = 0
        self._variables: list[list[Any]] = [[], [], [], []]  # cost, low, high, integer
        self._limits: list[list[Any]] = [[np.empty(0)], [np.empty(0)]]
        self._entries: list[list[Any]] = [[np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]]

    def add_variables(
        self, cost: ArrayLike, low: ArrayLike = 0, high: ArrayLike = math.inf, integer: bool = False
    ) -> Ints:
        """One variable for each entry of `cost`. Returns their numbers, in the same shape."""
        shape = np.shape(cost)
        for store, values in zip(self._variables, (cost, low, high, integer), strict=True):
            store.append(np.broadcast_to(values, shape).ravel())
        first, self.size = self.size, self.size + math.prod(shape)
        return np.arange(first, self.size).reshape(shape)

    def add_costs(self, variables: Ints, costs: Floats) -> None:
        """Add to the costs of distinct variables."""
        self._variables[0] = [np.concatenate(self._variables[0]).astype(float)]
        self._variables[0][0][variables] += costs

    def add_binaries(self, cost: ArrayLike) -> Ints:
        """Variables that are 0 or 1."""
        return self.add_variables(cost, high=1, integer=True)

    def add_rows(
        self, count: int, *terms: Term, low: ArrayLike = -math.inf, high: ArrayLike = math.inf
    ) -> None:
        """`count` rows, numbered from 0 in `terms`, whose sums lie between `low` and `high`."""
        for term in terms:
            rows, variables, values = (each.ravel() for each in np.broadcast_arrays(*term))
            entries = rows + self._row_count, variables, values
            for store, entry in zip(self._entries, entries, strict=True):
                store.append(entry)
        for store, limit in zip(self._limits, (low, high), strict=True):
            store.append(np.broadcast_to(limit, count))
        self._row_count += count

    def solve(
        self,
        *,
        gap: float,
        time_limit: float = math.inf,
        absolute_gap: float = 0.0,
        hint: Floats | None = None,
        solver: str | None = None,
    ) -> Outcome:
        """Solve with HIGHS or GSCIP, chosen by size. Check the result: solvers have tolerances.

        If a solver fails, the other one is tried.
        """
        if not self.size:
            return Outcome(np.empty(0), self.offset, self.offset)
        deadline, program = time.monotonic() + time_limit, self.program()
        is_small = np.count_nonzero(program.cost[program.integer]) < _HIGHS_MOST
        for name in dict.fromkeys([solver or ("HIGHS" if is_small else "GSCIP"), "HIGHS", "GSCIP"]):
            solve = partial(_solve, program, name, (gap, absolute_gap), hint)
            if outcome := by_deadline(solve, program.matrix.nnz, deadline):
                return outcome
            if time.monotonic() > deadline:
                break
        return Outcome(None, math.inf, -math.inf)

    def program(self) -> LinearProgram:
        """The model as arrays."""
        cost, low, high, integer = (np.concatenate(store) for store in self._variables)
        rows, columns, values = (np.concatenate(store) for store in self._entries)
        matrix = coo_array((values, (rows, columns)), shape=(self._row_count, self.size)).tocsr()
        matrix.eliminate_zeros()
        row_low, row_high = map(np.concatenate, self._limits)
        cost, low, high, row_low, row_high = (
            it.astype(float) for it in (cost, low, high, row_low, row_high)
        )
        return LinearProgram(cost, low, high, integer, matrix, row_low, row_high, self.offset)


def _solve(
    program: LinearProgram,
    solver: str,
    gaps: tuple[float, float],
    hint: Floats | None,
    seconds: float,
) -> Outcome | None:
    """With a relative and an absolute gap. It is None if the solver fails."""
    deadline = time.monotonic() + seconds
    from ortools.math_opt.python import mathopt

    model, reasons = mathopt.Model.from_model_proto(_proto(program)), mathopt.TerminationReason
    variables, extras = list(model.variables()), mathopt.ModelSolveParameters()
    if hint is not None:
        values = dict(zip(variables, hint.tolist(), strict=True))
        extras.solution_hints.append(mathopt.SolutionHint(variable_values=values))
    parameters = mathopt.SolveParameters(
        relative_gap_tolerance=gaps[0],
        absolute_gap_tolerance=gaps[1],
        time_limit=_duration(deadline - time.monotonic()),
    )
    try:
        with silence():
            backend = mathopt.SolverType[solver]
            result = mathopt.solve(model, backend, params=parameters, model_params=extras)
    except (AttributeError, RuntimeError, ValueError):  # its refusals come as any of these
        return None
    reason, bound = result.termination.reason, result.termination.objective_bounds.dual_bound
    if reason == reasons.INFEASIBLE and hint is None:
        return Outcome(None, math.inf, math.inf)
    if reason == reasons.NO_SOLUTION_FOUND:
        return Outcome(None, math.inf, bound)
    if reason not in (reasons.OPTIMAL, reasons.FEASIBLE):
        return None
    return Outcome(np.array(result.variable_values(variables)), result.objective_value(), bound)


def _proto(program: LinearProgram) -> Any:
    from ortools.math_opt import model_pb2

    cost, low, high, integer, matrix, row_low, row_high, offset = program
    entries = matrix.tocoo()  # sorted by row and column with repeats summed, as MathOpt needs
    priced = np.flatnonzero(cost)
    return model_pb2.ModelProto(
        variables={
            "ids": range(len(cost)),
            "lower_bounds": low.tolist(),
            "upper_bounds": high.tolist(),
            "integers": integer.tolist(),
        },
        objective={
            "offset": offset,
            "linear_coefficients": {"ids": priced.tolist(), "values": cost[priced].tolist()},
        },
        linear_constraints={
            "ids": range(len(row_low)),
            "lower_bounds": row_low.tolist(),
            "upper_bounds": row_high.tolist(),
        },
        linear_constraint_matrix={
            "row_ids": entries.row.tolist(),
            "column_ids": entries.col.tolist(),
            "coefficients": entries.data.tolist(),
        },
    )


def _duration(seconds: float) -> datetime.timedelta | None:
    return datetime.timedelta(seconds=max(seconds, _LEAST_TIME)) if seconds < _NO_LIMIT else None
