"""Time limits: how long the optimizers take on problems that are too large for their limit."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

from harness import main, shared, table

from hazardbench.studies import load_study, solve

EXAMPLES = Path(__file__).parents[1] / "examples"
SECONDS = 3


def cases() -> dict[str, tuple[object, dict[str, object], dict[str, dict[str, object]]]]:
    """By name: a study, changes to it, and the options of each optimizer."""
    data, streets = (
        shared() / "data",
        {"problem.streets": shared() / "data/network/yuba_city_ca.osm.pbf"},
    )

    def generated(kind: str, size: str) -> dict[str, object]:
        return {"problem": {"kind": kind, "generate": size}}

    def smps(name: str) -> dict[str, object]:
        return {"problem": {"kind": "two-stage", "smps": data / "smps" / name}}

    relief = {"decomposition": {}, "monolithic": {}}
    sites = {"reliable": {}, "nominal": {}, "robust": {}, "distributionally-robust": {}}
    programs = {"stochastic": {}, "extensive-form": {}}
    return {
        "fire-stations": (
            EXAMPLES / "fire-stations.toml",
            streets,
            sites | {"reliable": {"draws": 10_000}},
        ),
        "rail-grid, 30": ("rail-grid", {"problem.grid": 30}, sites),
        "terminal": ("terminal", {}, {"reliable": {}, "robust": {}, "geometry": {}}),
        "joplin-blocks": (
            shared() / "cases/joplin-blocks",
            {},
            {"stochastic": {"draws": 20_000}, "robust": {}},
        ),
        "Harris County": (
            EXAMPLES / "lubbock.toml",
            {"problem.area": "48201"},
            {"stochastic": {}, "robust": {}},
        ),
        "gulf-seasons": (
            "gulf-seasons",
            {},
            {"stochastic": {"draws": 20_000}, "extensive-form": {}, "robust": {}},
        ),
        "Texas supplies": (
            EXAMPLES / "texas-supplies.toml",
            {},
            {"stochastic": {}, "mean-value": {}, "robust": {}},
        ),
        "evacuation, C8": (generated("evacuation", "C8"), {}, relief),
        "staging, C12": (generated("staging", "C12"), {}, relief),
        "shelters, S150": (generated("shelters", "S150"), {}, relief),
        "storm": (smps("storm"), {}, programs | {"robust": {}}),
        "ssn": (smps("ssn"), {}, programs),
        "sslp_10_50_500": (smps("sslp_10_50_500"), {}, programs),
    }


def short_limits() -> None:
    os.environ["HAZARDBENCH_CACHE"] = str(shared() / "data/census")
    warnings.simplefilter("ignore")

    def rows() -> Iterator[list[object]]:
        for name, (study, changes, optimizers) in cases().items():
            for optimizer, options in optimizers.items():
                policy = {"optimizer": optimizer, "time_limit": SECONDS, **options}
                found = solve(load_study(study, changes | {"policies": {"it": policy}}), "it")
                objective = "" if found["objective"] is None else f"{found['objective']:,.6g}"
                gap = "" if found["gap"] is None else f"{found['gap']:.1%}"
                yield [
                    name,
                    f"`{optimizer}`",
                    f"{found['seconds']:.1f}",
                    found["status"],
                    objective,
                    gap,
                ]

    table(
        f"With a limit of {SECONDS} s",
        ["Study", "Optimizer", "Seconds", "Status", "Objective", "Gap"],
        rows(),
    )


if __name__ == "__main__":
    main(short_limits=short_limits)
