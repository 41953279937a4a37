"""The retrofit problem as JSON."""

from itertools import compress
from typing import Any

import numpy as np

from ..exchange import NUMBER, TEXT, Exchange, about, array, by_name, record, rows, table
from ..tornado import Paths
from .problem import Retrofit


def _data(problem: Retrofit, paths: Paths) -> dict[str, Any]:
    at = np.nonzero(np.isfinite(problem.recovery_cost))
    x, y = problem.points.T
    return {
        "budget": problem.budget,
        "locations": table(
            location=problem.locations, x_mi=x, y_mi=y, population=problem.population
        ),
        "options": table(
            location=[problem.locations[row] for row in at[0]],
            retrofit=[problem.retrofits[row][slot] for row, slot in zip(*at[:2], strict=True)],
            retrofit_cost=problem.retrofit_cost[at[:2]],
            retrofit_dislocated=problem.retrofit_dislocated[at[:2]],
            recovery_cost=problem.recovery_cost[at],
            dislocated=problem.dislocated[at],
        ),
    }


def _draws(problem: Retrofit, paths: Paths) -> list[dict[str, Any]]:
    hits = [list(compress(problem.locations, marks)) for marks in paths.hits(problem.points)]
    return table(path=paths.ends.reshape(-1, 2, 2), half_width_mi=paths.half_width, hit=hits)


EXCHANGE = Exchange(
    _data,
    _draws,
    record(
        budget=NUMBER,
        locations=rows(location=TEXT, x_mi=NUMBER, y_mi=NUMBER, population=NUMBER),
        options=about(
            rows(
                location=TEXT,
                retrofit=TEXT,
                retrofit_cost=NUMBER,
                retrofit_dislocated=NUMBER,
                recovery_cost=NUMBER,
                dislocated=NUMBER,
            ),
            "A row for each recovery after each retrofit.",
        ),
    ),
    record(
        path=about(array(NUMBER, 2), "Two points, in miles."), half_width_mi=NUMBER, hit=array(TEXT)
    ),
    record(retrofit=about(by_name(TEXT), "By location. One that is left out takes none.")),
)
