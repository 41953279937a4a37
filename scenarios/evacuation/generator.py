"""Random instances by Dalal's Tables 2.1 and 2.2."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ..relief.generator import GULF_COAST, PER_PERSON, product_table, scattered, sizes_of

CLASSES = {
    f"C{number}": counts
    for number, counts in enumerate(product((2500, 3200), (200, 250), (50, 60)), start=1)
}
_WIDTH, _OPEN_SHARE = 350, 0.2


def generate(
    size: str | Sequence[int] = "C1", seed: int = 0, capacity_factor: float = 1
) -> dict[str, Any]:
    """The arguments of `Evacuation.from_tables`, for a class C1 to C8 or for given counts.

    As published, nearly every shelter has to open. A `capacity_factor` of 3 leaves more choice.
    """
    sources, shelters, centres = sizes_of(size, CLASSES, "sources, shelters and centers")
    rng = np.random.default_rng(seed)
    population = rng.integers(250, 2501, sources)
    # Dalal's table divides by the number of sources, which would leave room for only a ninth of the
    # people, so this divides by the number of shelters.
    base = (
        population.sum() / shelters * rng.uniform(1, 2, shelters) * rng.uniform(0.8, 1.2, shelters)
    )
    room = np.ceil(
        capacity_factor
        * base[:, None]
        * rng.uniform([0.3, 0.5, 0.8], [0.5, 0.7, 1.1], (shelters, 3))
    )
    first_cost = room[:, 0] * rng.uniform(100, 200, shelters)
    places = scattered(
        rng, "shelter", shelters, _WIDTH, (120, 270), handling_cost=rng.uniform(1, 3, shelters)
    )
    stock = np.ceil(
        population.sum()
        * PER_PERSON
        / (_OPEN_SHARE * centres)
        * rng.uniform(0.9, 1.1, (centres, 3))
    )
    rates = rng.uniform([0.001, 0.02, 0.01], [0.005, 0.05, 0.03])
    return {
        "sources": scattered(rng, "source", sources, _WIDTH, (0, 100), population=population),
        "shelters": places.loc[places.index.repeat(3)].assign(
            level=["small", "medium", "large"] * shelters,
            capacity=room.ravel(),
            fixed_cost=(
                first_cost[:, None] * rng.uniform([1, 1.1, 2.5], [1, 1.5, 4], (shelters, 3))
            ).ravel(),
            cost_per_person=rng.uniform([4, 2, 1], [6, 3, 2], (shelters, 3)).ravel(),
        ),
        "centres": scattered(
            rng,
            "centre",
            centres,
            _WIDTH,
            (290, 440),
            fixed_cost=stock @ rng.dirichlet(np.ones(3)),
            capacities=stock,
        ),
        "products": product_table(cost_per_mile=rates),
        "cost_per_person_mile": rng.uniform(0.12, 0.15),
        "critical_distance": 210,
        "centre": GULF_COAST,
    }
