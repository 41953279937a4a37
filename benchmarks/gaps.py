"""Solves one step beyond the published cases: the seconds that it takes to prove a gap."""

from collections.abc import Iterator

import pandas as pd
from harness import main, shared, table, timed

from hazardbench.studies import load_study, solve

SECONDS, SEEDS = 60, (1, 2, 3)


def _daskin(failures: int) -> dict[str, object]:
    cities = pd.read_excel(shared() / "data/benchmarks/daskin/data88UFLP.xls", engine="calamine")
    cities = cities.drop(columns="lon").rename(columns={"emerg cost": "penalty", "real lon": "lon"})
    cities = cities.assign(site=cities["index"], customer=cities["index"])
    return {
        "problem": {"kind": "reliable-location", "sites": cities, "customers": cities},
        "hazard": {"kind": "independent", "site_probability": 0.05},
        "worst_case": {"max_failures": failures},
    }


def _cases() -> Iterator[tuple[str, object, dict[str, object], str, float]]:
    """Each one's name, study, changes, optimizer and gap."""
    joplin, blocks = (shared() / "cases" / name for name in ("joplin", "joplin-blocks"))
    for seed in SEEDS:
        changes = {"problem.budget": 30e6, "seed": seed}
        yield f"Joplin at $30M, seed {seed}", joplin, changes, "stochastic", 0.003
    for seed in SEEDS:
        yield f"Joplin's blocks, seed {seed}", blocks, {"seed": seed}, "stochastic", 0.005
    for size in (7, 8, 9):
        changes = {"problem.grid": size, "worst_case.failing": "both"}
        yield f"Rail grid {size}, 3 sites or crossings fail", "rail-grid", changes, "robust", 0.03
    for size in (20, 30, 35):
        yield f"Rail grid {size}", "rail-grid", {"problem.grid": size}, "reliable", 0.02
    for failures in (1, 2, 3):
        name = f"Daskin's 88 cities, {failures} failing"
        yield name, _daskin(failures), {}, "robust", 0.001


def harder() -> None:
    def rows() -> Iterator[list[str]]:
        for name, study, changes, optimizer, gap in _cases():
            policy = {"optimizer": optimizer, "gap": gap, "time_limit": SECONDS}
            loaded = load_study(study, changes | {"policies": {"it": policy}})
            found, seconds = timed(lambda: solve(loaded, "it"))  # noqa: B023
            figures = f"{found['objective']:,.1f}", f"{found['gap']:.2%}", f"{seconds:.1f}"
            yield [name, f"`{optimizer}`", f"{gap:.1%}", *figures]

    headings = ["Case", "Optimizer", "Gap asked", "Objective", "Gap proven", "Seconds"]
    table(f"With a limit of {SECONDS} s", headings, rows())


if __name__ == "__main__":
    main(harder=harder)
