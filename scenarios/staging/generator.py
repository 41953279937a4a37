"""Random instances by Dalal's Tables 3.1 and 3.2."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ..relief.generator import GULF_COAST, PER_PERSON, product_table, scattered, sizes_of

CLASSES = {
    f"C{number}": (500 * scale, 100 * scale, 50 * scale, 10 * scale, stores, events)
    for number, (scale, stores, events) in enumerate(product((1, 2, 4), (50, 100), (10, 20)), 1)
}
_WIDTH, _AFFECTED, _STOCKED_DAYS = 500, 0.2, 5


def generate(size: str | Sequence[int] = "C1", seed: int = 0) -> dict[str, Any]:
    """The arguments of `Staging.from_tables`, for a class C1 to C12 or for given counts."""
    parts = "sources, urban centers, shelters, centers, stores and events"
    sources, towns, shelters, centres, stores, events = sizes_of(size, CLASSES, parts)
    rng = np.random.default_rng(seed)
    population = rng.integers(300, 3001, sources)
    affected = _AFFECTED * population.sum()

    def capacities(count: int, used_share: float) -> np.ndarray:
        each = _STOCKED_DAYS * PER_PERSON * affected / (used_share * count)
        return np.asarray(each * rng.uniform(0.8, 1.2, (count, 3)))

    # Dalal's table divides the centers' capacity by the number of shelters, which would leave too
    # little, so this divides it by the number of centers.
    throughput, stock = capacities(centres, 0.4), capacities(stores, 0.1)
    room = affected / (0.4 * shelters) * rng.uniform(0.8, 1.2, shelters)
    lowest = {"large_truck": 0.00125, "medium_truck": 0.0025, "small_truck": 0.005}
    rates = {vehicle: rng.uniform(low, 2 * low, 3) for vehicle, low in lowest.items()}
    return {
        "sources": scattered(
            rng,
            "source",
            sources,
            _WIDTH,
            (0, 100),
            population=population,
            reliant=rng.uniform(0.3, 0.6, sources),
        ),
        "urban_centres": scattered(rng, "urban centre", towns, _WIDTH, (50, 100)),
        "shelters": scattered(
            rng,
            "shelter",
            shelters,
            _WIDTH,
            (130, 230),
            capacity=room,
            cost_per_person=rng.uniform(1, 5, shelters),
        ),
        "centres": scattered(
            rng,
            "centre",
            centres,
            _WIDTH,
            (130, 330),
            handling_cost=rng.uniform(0.01, 0.1, centres),
            capacities=throughput,
        ),
        "stores": scattered(
            rng,
            "store",
            stores,
            _WIDTH,
            (350, 500),
            fixed_cost=rng.uniform(0.9, 1.1, stores) * (stock @ rng.dirichlet(np.ones(3))),
            capacities=stock,
        ),
        "products": product_table(**rates, air=2),
        "events": scattered(
            rng, "event", events, _WIDTH, (0, 50), category=rng.integers(1, 6, events)
        ),
        "cost_per_person_mile": rng.uniform(0.1, 0.2),
        "centre": GULF_COAST,
    }
