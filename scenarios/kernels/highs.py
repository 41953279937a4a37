"""A mixed-integer linear program as arrays, solved once on the HiGHS that SciPy has built in.

That copy clashes with no other solver in the process, so a plug-in may bring its own.
"""

import math
import time
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from ..arrays import Bools, Floats
from .overrun import by_deadline
from .quiet import silence

Ending = Literal["solved", "stopped", "infeasible", "unbounded"]
_ENDINGS: dict[int, Ending] = {0: "solved", 2: "infeasible", 3: "unbounded"}
_UNCLEAR = 4  # SciPy's status when HiGHS cannot tell infeasible from unbounded, or fails
_LEAST_SECONDS = 0.01  # so that the limit stays positive once a deadline has passed


class Answer(NamedTuple):
    """How a solve ended, its best solution if any, and a bound below all solutions."""

    ending: Ending
    values: Floats | None
    objective: float
    bound: float


class LinearProgram(NamedTuple):
    """Minimize `offset + cost @ z`, with `row_low <= matrix @ z <= row_high`.

    Attributes
    ----------
    cost, low, high : array, shape (columns,)
        The objective's coefficients, and the bounds of z, which may be infinite.
    integer : array, shape (columns,)
        True where z has to be whole.
    matrix : scipy.sparse.csr_array, shape (rows, columns)
        The constraints' coefficients.
    row_low, row_high : array, shape (rows,)
        Their limits, which may be infinite.
    offset : float
        The objective's constant.
    """

    cost: Floats
    low: Floats
    high: Floats
    integer: Bools
    matrix: csr_array
    row_low: Floats
    row_high: Floats
    offset: float = 0.0

    def relaxed(self) -> "LinearProgram":
        """The same if nothing had to be whole."""
        return self._replace(integer=np.zeros(len(self.cost), bool))

    def solve(self, gap: float = 0.0, seconds: float = math.inf) -> Answer:
        """Solve to a relative `gap`. The answer holds to HiGHS's tolerances, of about 1e-6."""
        solve, deadline = partial(self._solve, gap), time.monotonic() + seconds
        late = Answer("stopped", None, math.inf, -math.inf)
        return by_deadline(solve, self.matrix.nnz, deadline) or late

    def _solve(self, gap: float, seconds: float) -> Answer:
        from scipy.optimize import Bounds, LinearConstraint, milp

        # The constant is a column, so that the gap is a share of the whole objective.
        unit = _unit(self.cost)
        cost, integer = np.append(self.cost, self.offset) / unit, np.append(self.integer, False)
        matrix = hstack([self.matrix, csr_array((len(self.row_low), 1))], format="csc")
        model: dict[str, Any] = {
            "integrality": integer.astype(int),
            "bounds": Bounds(np.append(self.low, 1), np.append(self.high, 1)),
            "constraints": LinearConstraint(matrix, self.row_low, self.row_high),
        }
        options: Any = {"mip_rel_gap": gap, "time_limit": max(seconds, _LEAST_SECONDS)}
        with silence():
            found: Any = milp(cost, **model, options=options)
            if found.status == _UNCLEAR:
                found = milp(cost, **model, options=options | {"presolve": False})
            if found.status == _UNCLEAR and milp(0 * cost, **model, options=options).success:
                found.status = 3 if "unbounded" in found.message.lower() else _UNCLEAR
        ending = _ENDINGS.get(found.status, "stopped")
        bound: Any = found.get("mip_dual_bound") if integer.any() else None
        if bound is None:
            bound = {"solved": found.fun, "infeasible": math.inf}.get(ending, -math.inf)
        if found.x is None or ending not in ("solved", "stopped"):
            return Answer(
                ending, None, math.inf, math.inf if ending == "infeasible" else unit * bound
            )
        return Answer(ending, found.x[:-1], unit * found.fun, unit * min(bound, found.fun))

    def solve_with_duals(self) -> tuple[Answer, Floats]:
        """Solve the relaxation. Also gives the reduced costs of the columns, then of the rows."""
        from scipy.optimize import linprog

        rows, unit = len(self.row_low), _unit(self.cost)
        bounds = [np.append(self.low, self.row_low), np.append(self.high, self.row_high)]
        model: dict[str, Any] = {
            "A_eq": hstack([self.matrix, -eye_array(rows)], format="csc"),
            "b_eq": np.zeros(rows),
            "bounds": np.column_stack(bounds),
        }
        cost = np.append(self.cost / unit, np.zeros(rows))
        with silence():
            found = linprog(cost, **model)
            if not found.success:  # presolve may take an unbounded program for an infeasible one
                found = linprog(cost, **model, options={"presolve": False})
        if not found.success:
            return Answer(_ENDINGS.get(found.status, "stopped"), None, math.inf, -math.inf), cost
        value, columns = self.offset + unit * found.fun, len(self.cost)
        reduced = unit * (cost - model["A_eq"].T @ found.eqlin.marginals)
        return Answer("solved", found.x[:columns], value, value), reduced


def typical(values: Floats) -> float:
    """The power of two nearest to the median size of those values that are finite and not 0."""
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    return float(2.0 ** np.round(np.log2(np.median(sizes)))) if len(sizes) else 1.0


def _unit(cost: Floats) -> float:
    """HiGHS's tolerances are absolute, so small costs are raised. Large ones do no such harm."""
    return min(typical(cost), 1.0)
