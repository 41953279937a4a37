"""A linear program that changes a little at a time, and is solved again from its last basis.

It runs on the HiGHS that SciPy has built in, which clashes with no other solver in the process.
SciPy's public functions start every solve afresh, so this module, and no other, uses its binding
of HiGHS's own interface.
"""

import math
import time
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array

from ..arrays import Bools, Floats, Ints
from .highs import Ending

_TOLERANCE = 1e-8  # for bounds, rows and reduced costs; callers scale their numbers to about 1
_PIVOTS_PER_SIZE, _LEAST_PIVOTS = 50, 10_000  # for each row and column; beyond that it is cycling
_CHOOSE, _DEVEX = 0, 1  # primal or dual as the basis suits; weights that need no setting up
_PAST_CUTOFF = 1e-9  # so that a bound is still beyond the cutoff after a change of units
_BASIC = 1  # the status of a row whose slack is in the basis
_SETTINGS = {
    "output_flag": False,
    "presolve": "off",  # it would get in the way of the last basis
    "solver": "simplex",
    "simplex_strategy": _CHOOSE,
    "simplex_dual_edge_weight_strategy": _DEVEX,
    "primal_feasibility_tolerance": _TOLERANCE,
    "dual_feasibility_tolerance": _TOLERANCE,
}
_LIMITS = {"small_matrix_value": 1e-12, "large_matrix_value": math.inf, "infinite_cost": math.inf}
# If a solve fails, it starts afresh with each of these in turn.
_FALLBACKS: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": 1},
    {"presolve": "on", "primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7},
    {"solver": "ipm", "primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7},
)
_ENDINGS: dict[str, Ending] = {
    "kOptimal": "solved",
    "kModelEmpty": "solved",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kTimeLimit": "stopped",
    "kObjectiveBound": "stopped",
}


class SolverError(ArithmeticError):
    """A solver gave up on a model's numbers."""


class Solved(NamedTuple):
    """How a solve ended, and a lower bound. Only if it is solved are there values and duals."""

    ending: Ending
    bound: float
    values: Floats | None = None
    duals: Floats | None = None


class WarmProgram:
    """A minimization that grows by rows and by columns. Give it numbers near 1."""

    def __init__(self) -> None:
        self._highs: Any = import_module("scipy.optimize._highspy._core")._Highs()
        self._set(_SETTINGS | _LIMITS)

    def add_columns(
        self,
        cost: Floats,
        low: ArrayLike = 0.0,
        high: ArrayLike = math.inf,
        entries: csc_array | None = None,
    ) -> Ints:
        """A variable for each entry of `cost`. Returns their numbers, in the same shape."""
        first, count = self._highs.getNumCol(), cost.size
        numbers = (_flat(each, cost.shape) for each in (cost, low, high))
        _check(self._highs.addCols(count, *numbers, *_compressed(entries, count)))
        return np.arange(first, first + count).reshape(cost.shape)

    def add_rows(self, low: ArrayLike, high: Floats, entries: csr_array | None = None) -> Ints:
        """A row for each entry of `high`. Returns their numbers, in the same shape."""
        first, count = self._highs.getNumRow(), high.size
        limits = (_flat(each, high.shape) for each in (low, high))
        _check(self._highs.addRows(count, *limits, *_compressed(entries, count)))
        return np.arange(first, first + count).reshape(high.shape)

    def delete_rows(self, rows: Ints) -> None:
        """Remove these rows, given in rising order. The later ones move up."""
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def set_costs(self, columns: Ints, cost: ArrayLike) -> None:
        """Change the costs of distinct columns."""
        at = columns.astype(np.int32).ravel()
        self._highs.changeColsCost(len(at), at, _flat(cost, columns.shape))

    def set_bounds(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        """Change the bounds of distinct columns."""
        at, shape = columns.astype(np.int32).ravel(), columns.shape
        self._highs.changeColsBounds(len(at), at, _flat(low, shape), _flat(high, shape))

    def set_limits(self, rows: Ints, low: ArrayLike, high: ArrayLike) -> None:
        """Change the limits of rows."""
        numbers = (_flat(each, rows.shape).tolist() for each in (low, high))
        for each in zip(rows.ravel().tolist(), *numbers, strict=True):
            self._highs.changeRowBounds(*each)

    def tight_rows(self) -> Bools:
        """Marks on the rows that the last basis holds at a limit."""
        basis = self._highs.getBasis()
        if not basis.valid:
            return np.zeros(self._highs.getNumRow(), bool)
        return np.array([each.value != _BASIC for each in basis.row_status], bool)

    @property
    def basis(self) -> Any:
        """The last basis, which can be set again while the rows and columns are the same."""
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis.valid:
            self._highs.setBasis(basis)

    def solve(self, deadline: float = math.inf, cutoff: float = math.inf) -> Solved:
        """Solve, or stop once the bound reaches `cutoff` or the monotonic clock `deadline`.

        Raises `SolverError` if every method fails.
        """
        cutoff += _PAST_CUTOFF * abs(cutoff)
        ending = self._run(deadline, cutoff)
        for settings in _FALLBACKS:
            if ending is None:
                self._highs.clearSolver()
                self._set(settings)
                ending = self._run(deadline, cutoff)
                self._set(_SETTINGS)
        if ending is None:
            raise SolverError(f"a linear program ended as {self._highs.getModelStatus().name[1:]}")
        if ending == "solved":
            found = self._highs.getSolution()
            values, duals = np.array(found.col_value), np.array(found.row_dual)
            return Solved(ending, self._highs.getObjectiveValue(), values, duals)
        if self._highs.getModelStatus().name == "kObjectiveBound":
            return Solved(ending, cutoff)
        return Solved(ending, math.inf if ending == "infeasible" else -math.inf)

    def _run(self, deadline: float, cutoff: float) -> Ending | None:
        highs = self._highs
        pivots = _LEAST_PIVOTS + _PIVOTS_PER_SIZE * (highs.getNumRow() + highs.getNumCol())
        seconds = highs.getRunTime() + max(deadline - time.monotonic(), 0)  # its clock runs on
        limits = {"time_limit": float(seconds), "objective_bound": float(cutoff)}
        self._set({**limits, "simplex_iteration_limit": pivots})
        highs.run()
        return _ENDINGS.get(highs.getModelStatus().name)

    def _set(self, settings: dict[str, Any]) -> None:
        for name, value in settings.items():
            self._highs.setOptionValue(name, value)


def _check(status: Any) -> None:
    if status.name == "kError":
        raise SolverError("HiGHS refuses a number, as it does any limit of 1e20 or more")


def _flat(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    flat = np.empty(shape)
    flat[...] = values
    return flat.ravel()


def _compressed(entries: csr_array | csc_array | None, count: int) -> tuple[Any, ...]:
    """The number of entries, and the starts, indices and values of `count` rows or columns."""
    if entries is None:
        return 0, np.zeros(count, np.int32), np.empty(0, np.int32), np.empty(0)
    starts, indices = (each.astype(np.int32) for each in (entries.indptr[:-1], entries.indices))
    return len(indices), starts, indices, entries.data.astype(float)
