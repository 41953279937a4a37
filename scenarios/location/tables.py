"""The tables of sites, customers and routes."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..coordinates import read_degrees, read_planar, yields_to_degrees
from ..errors import InputError, listing, warn
from ..files.tables import Source, Table, read_table
from ..files.tables.matrices import Side, read_pairs
from ..files.tables.names import read_names
from ..limits import check_pairs
from ..sets import read_shares
from ..travel.places import Metric, Places
from ..travel.reading import read_travel
from .access import RouteTable
from .recourse import NO_PART, Routes

_PLACES = ["x", "y", "x_mi", "y_mi", "lon", "lat"]


def read_sites(source: Source, fixed_cost: float | None = None) -> tuple[Table, dict[str, Any]]:
    """The table, and the problem's fields on sites. `fixed_cost` makes that column optional."""
    optional = ["fixed_cost", "failure_probability", "existing", *_PLACES]
    table = read_table(source, ["site"], optional=optional, name="sites")
    table.warn_if_misspelt(
        "failure_probability", "probability", "failure", "failure_prob", "p_fail"
    )
    can_fail, priced = table.has("failure_probability"), table.has("fixed_cost")
    return table, {
        "sites": tuple(table.text("site", unique=True)),
        "fixed_cost": table.numbers("fixed_cost", low=0, default=None if priced else fixed_cost),
        "failure_probability": read_shares(table, "failure_probability") if can_fail else None,
        "existing": table.switches("existing"),
        "must_open": np.zeros(len(table), bool),
    }


def read_customers(source: Source, penalty: float | None) -> tuple[Table, dict[str, Any]]:
    """The table, and the problem's fields on customers."""
    optional = ["penalty", *_PLACES]
    table = read_table(source, ["customer", "demand"], optional=optional, name="customers")
    if penalty is None and not table.has("penalty"):
        raise table.missing("'penalty', the cost of a unit of demand that goes unserved", "penalty")
    return table, {
        "customers": tuple(table.text("customer", unique=True)),
        "demand": table.numbers("demand", low=0),
        "penalty": table.numbers("penalty", low=0, default=penalty),
    }


def read_tables(
    sites: Source,
    customers: Source,
    routes: Source | None,
    distances: Source | None,
    penalty: float | None,
    metric: Metric,
    cost_per_distance: float,
) -> dict[str, Any]:
    """The fields of a problem."""
    site_table, fields = read_sites(sites)
    customer_table, more = read_customers(customers, penalty)
    fields |= more
    check_pairs(customer_table.place, len(site_table), len(customer_table))
    try:
        here, there, in_degrees = _read_places(site_table, customer_table)
    except InputError as error:
        if routes is None and distances is None:
            raise
        tables = site_table, customer_table
        if any(all(each.has(column) for each in tables) for column in ("lon", "x", "x_mi")):
            warn(f"{error} Until then, all coordinates are left out.")
        # Beside routes or distances, coordinates only serve the map.
        here, there = (np.full((len(each), 2), np.nan) for each in (site_table, customer_table))
        in_degrees = False
    if routes is None:
        starts = Places(fields["sites"], here, in_degrees)
        ends = Places(fields["customers"], there, in_degrees)
        known = (site_table, starts), (customer_table, ends)
        miles = read_travel(known, distances, metric=metric).miles(starts, ends)
        access = RouteTable.direct(cost_per_distance * miles.T)
    else:
        access = _read_routes(routes, fields["sites"], fields["customers"])
    routes_of = access.listed
    served = routes_of.customer[routes_of.cost < fields["penalty"][routes_of.customer]]
    if lost := [
        fields["customers"][at] for at in np.setdiff1d(np.flatnonzero(fields["penalty"]), served)
    ]:
        customer_table.warn(
            f"no site can serve {listing(lost)} for less than the penalty. "
            "If one should, check the routes, coordinates and units."
        )
    places = {"site_places": here, "customer_places": there, "in_degrees": in_degrees}
    return fields | places | {"access": access}


def _read_places(sites: Table, customers: Table) -> tuple[Floats, Floats, bool]:
    for x, y in (("x", "y"), ("x_mi", "y_mi")):
        if all(table.has(x) and not yields_to_degrees(table, x) for table in (sites, customers)):
            if x == "x" and sites.has("lon") and customers.has("lon"):
                sites.warn("places are those of 'x' and 'y'. To use 'lon' and 'lat', remove those.")
            return read_planar(sites, x, y), read_planar(customers, x, y), False
    in_degrees = sites.has("lon") or customers.has("lon")
    unit = "_mi" if sites.has("x_mi") or customers.has("x_mi") else ""
    pair = ("lon", "lat") if in_degrees else (f"x{unit}", f"y{unit}")
    if not (sites.has("lon") and customers.has("lon")):
        table = customers if sites.has(pair[0]) else sites
        raise table.missing("x and y, or lon and lat, in both tables; or else give 'routes'", *pair)
    there = read_degrees(customers)
    return read_degrees(sites, near=there), there, True


def _read_routes(source: Source, sites: tuple[str, ...], customers: tuple[str, ...]) -> RouteTable:
    sides = Side("customer", customers), Side("site", sites)
    table = read_pairs(source, *sides, "unit_cost", optional=["needs"], name="routes")
    customer = table.indices("customer", customers, "the customers")
    site = table.indices("site", sites, "the sites")
    table.warn_if_misspelt("needs", "crossing", "crossings", "via", "requires", "bridges")
    [lists] = read_names(table, "needs")
    part = {name: at for at, name in enumerate(sites)}
    needs = np.full((len(table), 1 + max(map(len, lists))), NO_PART)
    needs[:, 0] = site
    for row, names in enumerate(lists):
        for at, name in enumerate(names, start=1):
            needs[row, at] = part.setdefault(name, len(part))
            if needs[row, at] < len(sites):
                raise table.error(
                    row, "needs", f"{name!r} is a site. Give the crossing its own name."
                )
    if part.get("0", 0) >= len(sites):
        table.warn("'0' in 'needs' is taken as a crossing. If it means none, empty those cells.")
    routes = Routes.of(len(customers), customer, table.numbers("unit_cost", low=0), needs)
    return RouteTable(routes, tuple(part)[len(sites) :])
