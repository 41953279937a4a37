"""A master program: few variables, many cuts that come and go, and thousands of re-solves."""

import math
from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from ...scenarios.arrays import Bools, Floats, Ints
from ...scenarios.kernels.warm import Solved, SolverError, WarmProgram

_IDLE_SOLVES = 30  # a cut that was inactive for so long is likely to be only slowing the pivots
_SAVED_SOLVES = 3  # a snapshot keeps the cuts of so many solves, to save memory
_ROWS_PER_PURGE = 200  # a purge has HiGHS set up anew, so it waits for at least so many new rows


class _Row(NamedTuple):
    variables: Ints
    values: Floats
    low: float
    high: float


class Snapshot(NamedTuple):
    """The rows of a `CutProgram` at one time, which of them may be dropped, and its basis."""

    rows: list[_Row]
    droppable: Bools
    basis: Any


class CutProgram:
    """A minimization that is solved from its last basis. Give it well-scaled numbers."""

    def __init__(self) -> None:
        self._lp, self._size = WarmProgram(), 0
        self._rows: list[_Row] = []
        self._waiting: list[float] = []  # `_last_needed` of the rows that HiGHS has yet to get
        self._last_needed = np.empty(0)  # the number of a solve; infinite for rows that must stay
        self._solves = self._purge_at = 0

    def add_variables(self, cost: Floats, high: ArrayLike = math.inf, low: ArrayLike = 0) -> Ints:
        """One variable for each entry of `cost`. Returns their numbers, in the same shape."""
        self._size += cost.size
        return self._lp.add_columns(cost, low, high)

    def add_row(
        self,
        variables: Ints,
        values: Floats,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        droppable: bool = False,
    ) -> None:
        """Keep the weighted sum of distinct `variables` between `low` and `high`."""
        used = values != 0
        self._rows.append(_Row(variables[used], values[used], float(low), float(high)))
        self._waiting.append(self._solves if droppable else math.inf)

    def add_sum(self, parts: Ints, total: Ints) -> None:
        """Keep the one variable `total` equal to the sum of `parts`."""
        self.add_row(np.append(parts, total), np.append(np.ones(len(parts)), -1), 0, 0)

    def set_bounds(self, variables: Ints, low: ArrayLike, high: ArrayLike) -> None:
        """Change the bounds of some variables."""
        self._lp.set_bounds(variables, low, high)

    def set_costs(self, variables: Ints, cost: ArrayLike) -> None:
        """Change the costs of some variables."""
        self._lp.set_costs(variables, cost)

    def solve(self, deadline: float, cutoff: float = math.inf) -> tuple[float, Floats | None]:
        """A lower bound, and the solution that attains it.

        There is no solution if the rows allow none, the bound reaches `cutoff`, or time runs out.
        """
        found = self.outcome(deadline, cutoff)
        return found.bound, found.values if found.bound < cutoff else None

    def outcome(self, deadline: float, cutoff: float = math.inf) -> Solved:
        """All about a solve. One in which HiGHS gives up counts as stopped, and proves nothing."""
        try:
            self._pass_rows()
            found = self._lp.solve(deadline, cutoff)
        except SolverError:
            return Solved("stopped", -math.inf)
        if found.duals is not None:
            self._solves += 1
            active = found.duals != 0
            self._last_needed[active] = self._last_needed[active].clip(self._solves)
        return found

    def keep_active_rows(self) -> None:
        """Never drop the rows that count at present."""
        self._last_needed[self._last_needed == self._solves] = math.inf
        self._waiting = [math.inf] * len(self._waiting)

    def purge(self, growth: float = 1.0, extra: int = 0) -> None:
        """Drop idle rows if it is due. It is next due at `growth` times the rows, plus `extra`."""
        if len(self._rows) > self._purge_at:
            self._drop_idle_rows(_IDLE_SOLVES)
            self._purge_at = int(growth * len(self._rows)) + extra + _ROWS_PER_PURGE

    def snapshot(self) -> Snapshot:
        """The rows that lately counted, and the basis. The variables must not change after it."""
        self._drop_idle_rows(_SAVED_SOLVES)
        needed = np.append(self._last_needed, self._waiting)
        return Snapshot(self._rows.copy(), needed < math.inf, self._lp.basis)

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a snapshot."""
        self._lp.delete_rows(np.arange(len(self._last_needed)))
        self._rows, self._last_needed = snapshot.rows.copy(), np.empty(0)
        self._waiting = np.where(snapshot.droppable, self._solves, math.inf).tolist()
        with suppress(SolverError):  # the next solve says so
            self._pass_rows()
            self._lp.basis = snapshot.basis

    def _drop_idle_rows(self, solves: int) -> None:
        """Those of the basis stay, even with a dual of 0, or the basis would be lost."""
        try:
            self._pass_rows()
        except SolverError:  # the next solve says so
            return
        kept = (self._last_needed > self._solves - solves) | self._lp.tight_rows()
        self._lp.delete_rows(np.flatnonzero(~kept))
        self._rows, self._last_needed = list(compress(self._rows, kept)), self._last_needed[kept]

    def _pass_rows(self) -> None:
        if not self._waiting:
            return
        variables, values, low, high = zip(*self._rows[len(self._last_needed) :], strict=True)
        starts = np.cumsum([0, *map(len, values)])
        entries = np.concatenate(values), np.concatenate(variables), starts
        self._lp.add_rows(low, np.array(high), csr_array(entries, (len(low), self._size)))
        self._last_needed, self._waiting = np.append(self._last_needed, self._waiting), []
