"""Reliable location: the rail grids beside a plain MIP, OR-Library, Daskin's cities, Yuba City."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from harness import main, peak_gigabytes, shared, table, timed

from hazardbench.optim import Context, Solution
from hazardbench.optim.location import reliable
from hazardbench.optim.solvers.milp import Model
from hazardbench.scenarios.location import ReliableLocation
from hazardbench.sim.location import AnyFailures, independent
from hazardbench.studies import load_study, run

BASELINE_SECONDS = 60
BASELINE_LEVELS = 3
PUBLISHED_GAPS = {4: "0", 6: "0", 8: "6.3%", 10: "16.7%", 15: "26.6%"}


def solve(problem: ReliableLocation, hazard: object, gap: float) -> tuple[Solution, float]:
    context = Context.create(problem, hazard, AnyFailures())
    return timed(lambda: reliable(problem, context, gap=gap))


def plain_mip(problem: ReliableLocation, chances: np.ndarray, gap: float) -> tuple[np.ndarray, str]:
    """A compact model with the report's three backup levels, on HiGHS.

    At each level a customer picks a route, and `reached` is the chance of needing that level
    there. Returns the open sites and the gap.
    """
    routes, model = problem.access.listed, Model()
    count, customers = len(routes.cost), len(problem.customers)
    each, who = np.arange(count), routes.customer
    fails = np.append(chances, 0)[routes.needs[:, 1]]
    weight, shape = problem.demand[who], (BASELINE_LEVELS, count)
    opened = model.add_binaries(problem.fixed_cost)
    picked = model.add_binaries(np.zeros(shape))
    reached = model.add_variables(np.broadcast_to(weight * routes.cost * (1 - fails), shape))
    gives_up = model.add_variables(np.tile(problem.demand * problem.penalty, (len(picked) + 1, 1)))
    model.add_rows(count, (each, picked, 1), (each, opened[routes.site], -1), high=0)
    crossing = np.unique(
        who * len(chances) + routes.needs[:, 1] % len(chances), return_inverse=True
    )[1]
    model.add_rows(crossing.max() + 1, (crossing, picked, 1), high=1)
    for level in range(BASELINE_LEVELS + 1):
        terms = [(np.arange(customers), gives_up[level], 1)]
        if level < BASELINE_LEVELS:
            model.add_rows(customers, (who, picked[level], 1), high=1)
            model.add_rows(count, (each, reached[level], 1), (each, picked[level], -1), high=0)
            terms.append((who, reached[level], 1))
        if level:
            terms.append((who, reached[level - 1], -fails))
        model.add_rows(customers, *terms, low=not level, high=not level)
    outcome = model.solve(gap=gap, time_limit=BASELINE_SECONDS, solver="HIGHS")
    if outcome.values is None:
        return np.zeros(len(opened), bool), "no plan"
    return outcome.values[opened] > 0.5, f"{1 - max(outcome.bound, 0) / outcome.objective:.2%}"


def grids() -> None:
    def rows() -> Iterator[list[object]]:
        for size, gap in ((4, 1e-3), (6, 1e-3), (8, 1e-3), (10, 1e-3), (15, 1e-2)):
            problem = ReliableLocation.rail_grid(size)
            hazard = independent(problem)
            solution, seconds = solve(problem, hazard, gap)
            row = [size, f"{solution.objective:,.3f}", f"{solution.gap:.3%}", f"{seconds:.2f}"]
            row.append(PUBLISHED_GAPS[size])
            if size > 10:  # the MIP has no useful bound from 8 on
                yield [*row, "not run", "", ""]
                continue
            chances = hazard.profile.chances(problem.parts)
            (sites, left), took = timed(lambda: plain_mip(problem, chances, gap))  # noqa: B023
            yield [*row, f"{hazard.exact_mean(problem.plan(sites)):,.3f}", left, f"{took:.1f}"]

    warm_up = ReliableLocation.rail_grid(3)
    solve(warm_up, independent(warm_up), 0.1)
    headings = ["Grid", "Objective", "Gap", "Seconds", "Published gap"]
    headings += ["MIP's plan", "MIP's gap", "MIP's seconds"]
    table("Rail grids", headings, rows())


def orlib() -> None:
    def rows() -> Iterator[list[object]]:
        folder = shared() / "data/benchmarks/orlib"
        for name, optimum in pd.read_csv(folder / "optimal_values.csv").to_numpy():
            problem = ReliableLocation.from_orlib(folder / f"{name}.txt")
            solution, seconds = solve(problem, independent(problem, site_probability=0), 1e-9)
            yield [name, f"{optimum:,.3f}", f"{solution.objective:,.4f}", f"{seconds:.2f}"]

    table("OR-Library", ["Instance", "Published", "Objective", "Seconds"], rows())


def daskin() -> None:
    def rows() -> Iterator[list[object]]:
        for nodes in (49, 88):
            path = shared() / f"data/benchmarks/daskin/data{nodes}UFLP.xls"
            cities = pd.read_excel(path, engine="calamine").drop(columns="lon")
            cities = cities.rename(columns={"emerg cost": "penalty", "real lon": "lon"})
            cities = cities.assign(site=cities["index"], customer=cities["index"])
            problem = ReliableLocation.from_tables(cities, cities)
            hazard = independent(problem, site_probability=0.05)
            solution, seconds = solve(problem, hazard, 1e-3)
            yield [nodes, f"{solution.objective:,.0f}", f"{solution.gap:.3%}", f"{seconds:.1f}"]

    table("Daskin's cities", ["Nodes", "Objective", "Gap", "Seconds"], rows())


def yuba_city() -> None:
    study = Path(__file__).parents[1] / "examples/fire-stations.toml"
    extract = shared() / "data/network/yuba_city_ca.osm.pbf"
    results, seconds = timed(lambda: run(load_study(study, {"problem.streets": extract})))
    played = results.measures.pivot(index="policy", columns="measure", values="mean")
    scores = results.policies.join(played)
    columns = {
        "mean": ("Mean drive, min", ".2f"),
        "worst": ("With the worst 3 crossings shut", ".2f"),
        "response_q90": ("90% response, min", ".2f"),
        "within_target": ("Within 10 min", ".1%"),
        "held_up": ("Held at a crossing", ".1%"),
    }
    rows = (
        [f"`{name}`", *(format(row[key], form) for key, (_, form) in columns.items())]
        for name, row in scores.iterrows()
    )
    headings = ["Nine stations", *(label for label, _ in columns.values())]
    table(f"The study takes {seconds:.0f} s and {peak_gigabytes():.1f} GB", headings, rows)


if __name__ == "__main__":
    main(grids=grids, orlib=orlib, daskin=daskin, yuba_city=yuba_city)
