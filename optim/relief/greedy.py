"""A design that opens what is cheapest for its capacity. It is our own, and proves no bound.

It ranks destinations by fixed cost per place at their largest size, and suppliers by fixed cost per
unit of their scarcest product. It takes the fewest destinations, in that order, that serve
everybody with all suppliers open, and then the fewest suppliers. Opening more never serves fewer,
so a search finds both numbers. It starts from the fewest that have the capacity.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from ...scenarios.arrays import TINY, Floats
from ...scenarios.relief import Needs
from ...scenarios.relief.network import Design, Network
from ...scenarios.relief.recourse import UNSERVED_ROUNDING

_LEAST_STOCK = 1e-100  # stands in for none, where a cost divided by `TINY` could overflow


def cheapest_first(
    network: Network, needs: Needs, serves: Callable[[Design], bool]
) -> Design | None:
    """The first design that `serves`, or None if not even opening everything does."""
    everything = network.everything()
    room = network.open_room(everything)
    room_price = (network.size_cost * everything.sizes).sum(axis=1) / room.clip(TINY)
    order = np.argsort(room_price, kind="stable")
    stock_price = network.supplier_cost / np.maximum(network.stock.min(axis=0), _LEAST_STOCK)
    supplier_order = np.argsort(stock_price, kind="stable")
    rank, supplier_rank, most = np.argsort(order), np.argsort(supplier_order), len(supplier_order)

    def first(shelters: int, suppliers: int) -> Design:
        opened = (rank < shelters) | (room_price == 0)
        return Design(everything.sizes * opened[:, None], (supplier_rank < suppliers).astype(float))

    fewest = max(_enough(room[order], needs.people.sum(axis=1).max()), (room_price == 0).sum())
    shelters = _least(fewest, len(rank), lambda count: serves(first(count, most)))
    if shelters > len(rank):
        return None
    fewest = max(_enough(each[supplier_order], needs.severity().max()) for each in network.stock)
    return first(shelters, min(_least(fewest, most, lambda n: serves(first(shelters, n))), most))


def _enough(capacities: Floats, need: float) -> int:
    """How many of the first it takes to hold `need`."""
    totals = np.append(0, capacities.cumsum())
    return min(int(np.searchsorted(totals, need * (1 - UNSERVED_ROUNDING))), len(capacities))


def _least(low: int, high: int, will_do: Callable[[int], bool]) -> int:
    """The least count from `low` to `high` that will do, or `high` + 1. It is mostly near `low`."""
    step = 1
    while low + step <= high and not will_do(low + step - 1):
        low, step = low + step, 2 * step
    if low + step <= high:
        return bisect_left(range(high + 1), True, low, low + step - 1, key=will_do)
    return bisect_left(range(high + 1), True, low, key=will_do)
