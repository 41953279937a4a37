"""Array types, small helpers for them, and the decorators that compile a loop over them."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])

TINY = 1e-300  # keeps a divisor from zero, and changes no real value
HUGE = 1e300  # a user's number must be smaller, so that sums of such numbers stay finite
OVERSHOOT = 1e-9  # the share by which a total may pass its limit, since sums are rounded
SOLVER_ROUNDING = 1e-6  # the share by which a plan may miss a rule: solvers' usual tolerance
NEAR_WHOLE = 1e-5  # the loosest tolerance of integrality that the common solvers have
_DECIMAL_ROUNDING = 1e-13  # relative error of a decimal number after a few operations in binary
_MOST_DECIMALS = 3  # a finer step between losses would prove no optimum any sooner
# An entry from C is never used, and would add a sixth to the time that compiling takes.
_LEAN: dict[str, Any] = {"no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` with numba on its first call, and keep the machine code on disk."""
    import numba

    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_LEAN)(function))
    except RuntimeError:  # no folder can hold the cache
        return cast(Function, numba.njit(nogil=True, **_LEAN)(function))


def subroutine(function: Function) -> Function:
    """A function that only kernels call. It compiles in less time, with no entry from Python."""
    from numba.extending import register_jitable

    return cast(Function, register_jitable(**_LEAN)(function))


class ReadOnlyArrays:
    """Makes a dataclass's arrays read-only, so that no optimizer can change them by mistake."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


def resolution(values: Floats) -> float:
    """The largest of 1, 0.1, 0.01 and so on that divides every value, or 0 if none does."""
    finite = values[~np.isinf(values)]
    for decimals in range(_MOST_DECIMALS + 1):
        nearest = finite.round(decimals)
        if (np.abs(finite - nearest) <= _DECIMAL_ROUNDING * np.abs(nearest)).all():
            return float(10.0**-decimals)
    return 0.0


def distinct_rows(marks: Bools) -> tuple[Ints, Ints]:
    """The position of the first of each distinct row, and for each row which of those it is."""
    packed = np.packbits(np.column_stack([marks, np.zeros(len(marks), bool)]), axis=1)
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, rows, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows, which
