"""Many linear programs that differ in a few numbers, each solved from the basis of the last.

    minimize    c z
    subject to  A z - s = 0,    low <= (z, s) <= high

    z, s    the columns and the rows' sums, together `value`
    B       the `basis`: one of those for each row. Its `inverse` is dense, and held by columns
    d       their `reduced` costs, c - y A for the duals y. Those of s are y itself

This is the dual simplex method (Lemke, 1954), with exact steepest-edge weights (Forrest and
Goldfarb, 1992) and Harris's ratio test (1973). A variable outside the basis sits at the bound that
its reduced cost asks for, so any basis can be a start. If that bound is infinite, a far one stands
in for it.

No result rests on the inverse. A program counts as solved only once z and y, put into the original
rows, are feasible and complementary, with no variable at a stand-in. Every other ending is "not
solved", be it infeasible, unbounded or ill-conditioned, and the caller has to find out which.

A library's simplex spends most of such a re-solve on setting up (see `benchmarks/simplex.py`).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..arrays import Bools, Floats, Ints, kernel

_FEASIBLE = 1e-9  # for bounds, rows and reduced costs; the caller scales them to about 1
_HARRIS = 1e-10  # by which the ratio test lets a reduced cost change sign, for a larger pivot
_LEAST_PIVOT = 1e-7  # dividing by less would magnify the rounding in the inverse too much
_ZERO = 1e-13  # less is rounding, and a 0 lets a pivot skip work
_FAR = 1e7  # the stand-in for an infinite bound
_WHOLE = 1e-9  # this near an integer counts as one
_MOST_ROUNDS, _PIVOTS_PER_VARIABLE = 8, 5  # beyond them it is going in circles
_DENSE_SHARE = 0.15  # of a column that changes, from which going over all of it is quicker
_Positions = NDArray[np.uint32]  # unsigned, which spares numba its test for negative ones
_UP, _DOWN, _EITHER, _NEITHER = 1, -1, 2, 0  # the ways in which a variable can enter


class Pattern(NamedTuple):
    """Where the entries of A are: by row, and for each column as positions among those."""

    row_first: _Positions
    column: _Positions
    row: _Positions
    column_first: _Positions
    in_column: _Positions

    @classmethod
    def of(cls, matrix: csr_array) -> "Pattern":
        """That of a matrix, with its explicit zeros."""
        first, column = matrix.indptr, matrix.indices
        row, order = np.arange(len(first) - 1).repeat(np.diff(first)), column.argsort(kind="stable")
        starts = column[order].searchsorted(np.arange(matrix.shape[1] + 1))
        return cls(*(each.astype(np.uint32) for each in (first, column, row, starts, order)))


class Solved(NamedTuple):
    """By program. `reduced` has the reduced costs of some variables."""

    is_solved: Bools
    is_whole: Bools
    objective: Floats
    reduced: Floats


@kernel
def solve_all(
    pattern: Pattern,
    numbers: Floats,
    slots: Ints,
    changes: Floats,
    starts_cold: bool,
    integers: Ints,
    wanted: Ints,
) -> Solved:
    """Solve a program for each row of `changes`, which holds the `numbers` at the `slots`.

    `numbers` are c, low, high and the entries of A, one after another, and are overwritten. If
    entries change in a column that is not fixed, each program `starts_cold`.
    """
    row_first, column, row, column_first, in_column = pattern
    m, n, count = len(row_first) - 1, len(column_first) - 1, len(changes)
    cost, low, high = numbers[:n], numbers[n : 2 * n + m], numbers[2 * n + m : 3 * n + 2 * m]
    entry = numbers[3 * n + 2 * m :]
    basis, inverse, weight = np.empty(m, np.uint32), np.empty((m, m)), np.empty(m)
    is_basic, way = np.empty(n + m, np.bool_), np.empty(n + m, np.int64)
    value, reduced, rate = np.empty(n + m), np.empty(n + m), np.zeros(n + m)
    touched, is_touched = np.empty(n + m, np.uint32), np.zeros(n + m, np.bool_)
    filled, edge, residual = np.empty(m, np.uint32), np.empty(m), np.empty(m)
    moving = np.empty(m, np.uint32)
    is_solved, is_whole = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    objective, prices = np.zeros(count), np.zeros((count, len(wanted)))

    def reset() -> None:
        inverse[:], weight[:], value[:], reduced[:], way[:] = 0.0, 1.0, 0.0, 0.0, _UP
        is_basic[:n], is_basic[n:] = False, True
        for i in range(m):
            basis[i], inverse[i, i] = n + i, -1.0

    def refresh_duals() -> bool:
        """Price the columns from y. If the basic ones are not then 0, correct y and say so."""
        was_right = True
        for _ in range(2):
            reduced[:n] = cost
            for at in range(len(column)):
                reduced[column[at]] -= reduced[n + row[at]] * entry[at]
            error = 0.0
            for i in range(m):
                residual[i] = reduced[basis[i]]
                error = max(error, abs(residual[i]))
            if error <= _HARRIS:
                break
            was_right = was_right and error <= _FEASIBLE
            for off in np.flatnonzero(residual):
                for k in range(m):
                    reduced[n + k] += residual[off] * inverse[k, off]
        return was_right

    def place_at_bounds() -> bool:
        """Put each variable outside the basis at a bound. Says whether none needed a stand-in."""
        all_real = True
        for j in range(n + m):
            if is_basic[j]:
                continue
            if low[j] == high[j]:
                value[j], way[j] = low[j], _NEITHER
                continue
            if abs(reduced[j]) > _FEASIBLE:
                way[j] = _UP if reduced[j] > 0 else _DOWN
            elif high[j] == np.inf:
                way[j] = _EITHER if low[j] == -np.inf else _UP
            else:
                way[j] = _DOWN if way[j] == _DOWN or low[j] == -np.inf else _UP
            value[j] = 0.0 if way[j] == _EITHER else low[j] if way[j] == _UP else high[j]
            if np.isinf(value[j]):
                value[j], all_real = -way[j] * _FAR, False
        return all_real

    def add_column(k: int, factor: float) -> None:
        for i in range(m):
            edge[i] += factor * inverse[k, i]

    def refresh_values() -> bool:
        """Correct the basic values by what the rows miss. Says whether that was only rounding."""
        was_right, edge[:] = True, 0.0
        for i in range(m):
            miss, size = value[n + i], 1.0
            for at in range(np.uint64(row_first[i]), np.uint64(row_first[i + 1])):
                term = entry[at] * value[column[at]]
                miss, size = miss - term, max(size, abs(term))
            was_right = was_right and abs(miss) <= _FEASIBLE * size
            if abs(miss) > _ZERO:
                add_column(i, miss)
        for i in range(m):
            value[basis[i]] += edge[i]
        return was_right

    def leaving_row() -> int:
        best, score = -1, 0.0
        for i in range(m):
            j = basis[i]
            off = max(low[j] - value[j], value[j] - high[j])
            if off > _FEASIBLE and off * off > score * max(weight[i], _FEASIBLE):
                best, score = i, off * off / max(weight[i], _FEASIBLE)
        return best

    def rates_of(r: int) -> tuple[int, int]:
        """Row r of the tableau, in `rate`. Returns how many are `filled` and `touched`."""
        fills = touches = 0
        for i in range(m):
            factor = inverse[i, r]
            if factor == 0:
                continue
            filled[fills], fills = i, fills + 1
            touched[touches], rate[n + i], touches = n + i, -factor, touches + 1
            for at in range(np.uint64(row_first[i]), np.uint64(row_first[i + 1])):
                j = column[at]
                if not is_touched[j]:
                    touched[touches], is_touched[j], rate[j] = j, True, 0.0
                    touches += 1
                rate[j] += factor * entry[at]
        return fills, touches

    def entering(touches: int, sign: float) -> int:
        longest, best, steepest = np.inf, -1, _LEAST_PIVOT
        for second_pass in (False, True):
            for j in touched[:touches]:
                is_touched[j], slope = False, sign * rate[j]
                slope = abs(slope) if way[j] == _EITHER else slope * way[j]
                if slope > steepest and not is_basic[j]:
                    room = 0.0 if way[j] == _EITHER else max(reduced[j] * way[j], 0.0)
                    if not second_pass:
                        longest = min(longest, (room + _HARRIS) / slope)
                    elif room <= longest * slope:
                        best, steepest = j, slope
        return best

    def update(k: int, i: int, factor: float) -> None:
        old, new = inverse[k, i], inverse[k, i] - factor * edge[i]
        inverse[k, i] = new if abs(new) > _ZERO else 0.0
        weight[i] += new * new - old * old

    def pivot(r: int, q: int, fills: int, touches: int, bound: float) -> None:
        edge[:] = 0.0
        if q >= n:
            add_column(q - n, -1.0)
        for at in in_column[column_first[min(q, n)] : column_first[min(q + 1, n)]]:
            add_column(row[at], entry[at])
        p, price, step = basis[r], reduced[q] / rate[q], (value[basis[r]] - bound) / rate[q]
        for j in touched[:touches]:
            reduced[j] -= price * rate[j]
        moves = 0
        for i in range(m):
            if abs(edge[i]) > _ZERO:
                value[basis[i]] -= step * edge[i]
                moving[moves], moves = i, moves + 1
        edge[r] -= 1  # so that the same update divides row r by the pivot
        for k in filled[:fills]:
            factor = inverse[k, r] / rate[q]
            if moves > _DENSE_SHARE * m:
                for i in range(m):
                    update(k, i, factor)
            else:
                for i in moving[:moves]:
                    update(k, i, factor)
        way[p] = _NEITHER if low[p] == high[p] else _UP if bound == low[p] else _DOWN
        value[q] += step
        value[p], reduced[q], basis[r], is_basic[p], is_basic[q] = bound, 0.0, q, False, True

    def solve() -> bool:
        pivots = 0
        for _ in range(_MOST_ROUNDS):
            duals_hold = refresh_duals()
            all_real = place_at_bounds()
            values_hold, before = refresh_values(), pivots
            while True:
                r = leaving_row()
                if r < 0:
                    break
                is_above = value[basis[r]] > high[basis[r]]
                fills, touches = rates_of(r)
                q = entering(touches, 1.0 if is_above else -1.0)
                if q < 0 and pivots > before:
                    break  # the row may be off only by rounding, which the next round removes
                pivots += 1
                if q < 0 or pivots > _PIVOTS_PER_VARIABLE * (n + m):
                    return False
                pivot(r, q, fills, touches, high[basis[r]] if is_above else low[basis[r]])
            if duals_hold and values_hold and pivots == before:
                return all_real
        return False

    is_warm, program = False, 0
    while program < count:
        numbers[slots] = changes[program]
        if not is_warm:
            reset()
        is_solved[program] = solve()
        if is_solved[program]:
            objective[program] = (cost * value[:n]).sum()
            prices[program] = reduced[wanted]
            is_whole[program] = (np.abs(value[integers] - np.rint(value[integers])) <= _WHOLE).all()
        if is_solved[program] or not is_warm:  # else it gets a second try, from the start
            program += 1
            is_warm = is_solved[program - 1] and not starts_cold
        else:
            is_warm = False
    return Solved(is_solved, is_whole, objective, prices)
