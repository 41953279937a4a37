"""The [problem] table of a pre-positioning study."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....scenarios import InputError, read_plan
from ....scenarios.errors import InputWarning, prefixed, warn
from ....scenarios.files.census import Area
from ....scenarios.files.tables import Source, read_table
from ....scenarios.prepositioning import Prepositioning
from ....scenarios.prepositioning.region import (
    COMMODITIES,
    DETOUR,
    SIZES,
    assumed_links,
    census_nodes,
    read_nodes,
)
from ....scenarios.prepositioning.trips import links_of_trips
from ....scenarios.settings import Amount
from ....scenarios.travel.matrix import Matrix
from ....scenarios.travel.reading import read_travel
from ...datasets.census import COUNTIES_NAME, check_census, default_census
from ...datasets.fetching import FETCHED

_REGION_DRAWS = (
    5000  # seasons. Each has several numbers for every county, so more are slow to store
)
_FORECAST_DRAWS, _FORECAST_TRAINING_DRAWS = 2000, 400  # fewer do, since nearly all bring need
_REGION_REPLICATIONS = 100


def read_problem(
    *,
    nodes: Source | None = None,
    links: Source | None = None,
    commodities: Source | None = None,
    sizes: Source | None = None,
    distances: Source | None = None,
    streets: Path | None = None,
    census: Source | None = None,
    area: Area | None = None,
    budget: Amount | None = None,
    existing: Source | None = None,
    movable: bool = True,
    shared_capacity: bool = False,
    note: str = "",
) -> Prepositioning:
    """The problem, from tables or from the census. A table that is left out has a default."""
    circle = area if streets is not None and isinstance(area, dict) else None
    if census is not None or circle is None:
        check_census(census, area)
    origin = [note] * bool(note)
    if census is not None and area is not None and nodes is None:
        nodes = census_nodes(census, area)
        origin.append("Places and people are the US Census Bureau's centers of population.")
    if nodes is None:
        raise InputError("[problem] has no places. Give 'nodes', or 'census' and an 'area'.")
    if links is None:
        links, sentence = _links(nodes, distances, streets, circle)
        origin.append(sentence)
    elif distances is not None or streets is not None:
        other = "distances" if streets is None else "streets"
        raise InputError(f"'problem.links' does not go with 'problem.{other}'. Remove one.")
    if commodities is None:
        commodities = COMMODITIES
        origin.append(
            "Water is in gallons and food in meals, at Rawls's prices of 2008. A person in need "
            "takes 3 gallons and 9 meals, and a unit that is short costs 10 times its price."
        )
    if sizes is None:
        sizes = SIZES
        origin.append("The facilities are Rawls's, in cubic feet.")
    problem = Prepositioning.from_tables(
        nodes, links, commodities, sizes, shared_capacity=shared_capacity, budget=budget
    )
    tables = {
        "the roads": (links, "from"),
        "what a person needs and a shortage costs": (commodities, "commodity"),
        "the facilities": (sizes, "size"),
    }
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # given just now
        assumed = tuple(
            words
            for words, (source, column) in tables.items()
            if read_table(source, [column], may_be_empty=True).is_assumed
        )
    problem = replace(
        problem, origin=" ".join(origin), from_census=census is not None, assumed=assumed
    )
    if existing is None:
        return problem
    with prefixed("'problem.existing': "):
        return problem.with_existing(read_plan(existing, problem), movable)


def _links(
    nodes: Source, distances: Source | None, streets: Path | None, circle: dict[str, Any] | None
) -> tuple[pd.DataFrame, str]:
    """The links of a study that lists none, and what the report says of them."""
    if distances is None and streets is None:
        sentence = f"Links join neighbors, are {DETOUR:g} times the straight line, and never close."
        return assumed_links(nodes), sentence
    table, places = read_nodes(nodes)
    travel = read_travel([(table, places)], distances, streets, circle)
    # A table may list only neighbors, so a pair that it lacks is no cause for a warning.
    measure = travel.known_miles if isinstance(travel, Matrix) else travel.miles
    miles = measure(places, places)
    if isinstance(travel, Matrix) and len(
        one_way := np.argwhere(np.isinf(miles.T) > np.isinf(miles))
    ):
        start, end = (places.names[at] for at in one_way[0])
        warn(
            f"{travel.place}: it gives some pairs in both directions, but {len(one_way):,} in only "
            f"one, such as {start!r} to {end!r}. Those are one-way. If they are not, add the way "
            "back."
        )
    links, stretch = links_of_trips(places, miles)
    sentence = f"{travel.description} Each link stands for a trip, and never closes."
    if stretch:
        sentence += f" To keep the links few, a trip may be up to {stretch:.1%} too long."
    return links, sentence


def defaults(problem: Mapping[str, Any], hazard: Mapping[str, Any]) -> dict[str, Any]:
    """What a study need not say: the kind of hazard that its keys imply, and more for a region."""
    implied = {"track": "forecast", "storms": "replay", "file": "scenarios"}
    kind = hazard.get("kind") or next((it for key, it in implied.items() if key in hazard), None)
    own = {"kind": kind} if kind else {}
    if "storms" in hazard and kind in ("replay", "hurricane"):
        own["record"] = f"{FETCHED}hurdat2"
    cuts_a_map = {"nodes", "streets"} <= problem.keys()
    if "census" not in problem and ("area" not in problem or cuts_a_map):
        return {"hazard": own}
    policies: dict[str, Any] = {name: {"optimizer": name} for name in ("stochastic", "mean-value")}
    if kind == "forecast":
        policies = {"stochastic": {"optimizer": "stochastic", "draws": _FORECAST_TRAINING_DRAWS}}
    return {
        "draws": _FORECAST_DRAWS if kind == "forecast" else _REGION_DRAWS,
        "problem": default_census(problem, COUNTIES_NAME),
        "hazard": {"kind": "hurricane"} | own,
        "engine": {"replications": _REGION_REPLICATIONS},
        "policies": policies | {"nothing": {"optimizer": "none"}},
    }
