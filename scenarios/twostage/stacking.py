"""From a whole model for each scenario to one core, and the numbers in which they differ from it.

Variables and constraints are matched by name. A scenario that lacks a variable has it fixed at 0,
and one that lacks a constraint has it without limits.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Ints
from ..errors import InputError
from ..kernels.highs import LinearProgram
from ..programs.sample import Named, Sample, numbers_of

# A number's key holds its kind, its row and its column. Sorted, keys are in a sample's order.
_COST, _LOW, _ROW_LOW, _HIGH, _ROW_HIGH, _ENTRY, _OFFSET = range(7)
_IF_ABSENT = np.array([0, 0, -np.inf, 0, np.inf, 0, 0])
_BITS = 28


class _Numbers(NamedTuple):
    keys: Ints  # in order
    values: Floats

    def at(self, keys: Ints) -> Floats:
        found = self.keys.searchsorted(keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[found] == keys, self.values[found], _IF_ABSENT[_parts(keys)[0]])


def stack(
    core: Named,
    models: Iterable[Named],
    first_columns: Sequence[str],
    first_rows: Collection[str] | None = None,
) -> Sample:
    """The `models` as equally likely scenarios.

    A constraint is of the first stage if it has only `first_columns`, is the same in the `core` and
    all models, and is among any `first_rows`.
    """
    column, row = {name: at for at, name in enumerate(first_columns)}, dict[str, int]()
    is_whole: dict[str, bool] = {}

    def keyed_numbers(model: Named) -> _Numbers:
        for name, mark in zip(model.columns, model.program.integer.tolist(), strict=True):
            if is_whole.setdefault(name, mark) != mark:
                raise InputError(
                    f"{name!r} is an integer in some scenarios only. Make it so in all."
                )
        columns = np.array([column.setdefault(it, len(column)) for it in model.columns], np.int64)
        rows = np.array([row.setdefault(it, len(row)) for it in model.rows], np.int64)
        return _flattened(model.program, rows, columns)

    usual, changes = keyed_numbers(core), []
    for own in map(keyed_numbers, models):
        keys = (
            own.keys if np.array_equal(own.keys, usual.keys) else np.union1d(own.keys, usual.keys)
        )
        keys = keys[own.at(keys) != usual.at(keys)]
        changes.append(_Numbers(keys, own.at(keys)))
    random = np.unique(np.concatenate([each.keys for each in changes]))
    values = np.tile(usual.at(random), (len(changes), 1))
    for scenario, (keys, own_values) in zip(values, changes, strict=True):
        scenario[random.searchsorted(keys)] = own_values

    names, row_names, count = (
        np.array(list(column), object),
        np.array(list(row), object),
        len(first_columns),
    )
    kind, at_row, at_column = _parts(random)
    for at in at_column[np.isin(kind, (_LOW, _HIGH)) & (at_column < count)]:
        raise InputError(
            f"the bounds of {names[at]!r} differ between scenarios, or some lack it, but it is of "
            "the first stage. Give it the same bounds, and write what varies as a constraint."
        )
    entries = np.union1d(usual.keys[usual.values != 0], random)
    entries = entries[_parts(entries)[0] == _ENTRY]
    is_first = np.array([first_rows is None or name in first_rows for name in row], bool)
    is_first[at_row[np.isin(kind, (_ROW_LOW, _ROW_HIGH, _ENTRY))]] = False
    is_first[_parts(entries)[1][_parts(entries)[2] >= count]] = False

    def stage(rows: Ints, columns: Ints) -> tuple[Named, Ints]:
        own = entries[np.isin(_parts(entries)[1], rows)]
        keys = _keys(rows, columns, own)
        parts = [usual.at(each) for each in keys]
        cost, low, row_low, high, row_high, factors, [offset] = parts
        starts = _parts(own)[1].searchsorted(np.append(rows, len(row)))
        matrix = csr_array((factors, _parts(own)[2], starts), (len(rows), len(columns)))
        integer = np.array([is_whole[name] for name in names[columns]], bool)
        program = LinearProgram(cost, low, high, integer, matrix, row_low, row_high, offset)
        return Named(program, tuple(names[columns]), tuple(row_names[rows])), np.concatenate(keys)

    first, _ = stage(np.flatnonzero(is_first), np.arange(count))
    second, keys = stage(np.flatnonzero(~is_first), np.arange(len(names)))
    return Sample(
        first, second, keys.searchsorted(random), values, np.full(len(values), 1 / len(values))
    )


def _key(kind: int, row: Ints | int, column: Ints | int) -> Ints:
    return np.atleast_1d((kind << 2 * _BITS) + (np.int64(row) << _BITS) + np.int64(column))


def _parts(keys: Ints) -> tuple[Ints, Ints, Ints]:
    return keys >> 2 * _BITS, (keys >> _BITS) % (1 << _BITS), keys % (1 << _BITS)


def _keys(rows: Ints, columns: Ints, entries: Ints) -> list[Ints]:
    """By kind."""
    limits = [_key(_LOW, 0, columns), _key(_ROW_LOW, rows, 0)]
    limits += [_key(_HIGH, 0, columns), _key(_ROW_HIGH, rows, 0)]
    return [_key(_COST, 0, columns), *limits, entries, _key(_OFFSET, 0, 0)]


def _flattened(program: LinearProgram, rows: Ints, columns: Ints) -> _Numbers:
    matrix = program.matrix
    entries = _key(_ENTRY, rows.repeat(np.diff(matrix.indptr)), columns[matrix.indices])
    keys = np.concatenate(_keys(rows, columns, entries))
    order = keys.argsort()
    return _Numbers(keys[order], numbers_of(program)[order])
