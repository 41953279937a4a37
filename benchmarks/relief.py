"""Evacuation, staging and shelters: the published sizes beside the monolith, and Texas."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from harness import main, peak_gigabytes, shared, table, timed

from hazardbench.studies import load_study, run, solve

SMALLEST_AND_LARGEST = {
    "evacuation": ("C1", "C8"),
    "staging": ("C1", "C12"),
    "shelters": ("S100", "S150"),
}
SECONDS = 60


def measure(kind: str, size: object, instance: int, optimizer: str) -> list[str]:
    """The seconds include the check of the plan."""
    study = {
        "problem": {"kind": kind, "generate": size, "instance": instance},
        "policies": {"it": {"optimizer": optimizer, "gap": 0.01, "time_limit": SECONDS}},
    }
    loaded = load_study(study)
    plan, seconds = timed(lambda: solve(loaded, "it"))
    found = plan["objective"] is not None
    figures = [f"{plan['objective']:,.0f}", f"{plan['gap']:.2%}"] if found else ["no plan", ""]
    return [*figures, f"{seconds:.1f}", f"{peak_gigabytes():.2f}"]


def rows(cases: list[tuple[str, str, int, str]]) -> Iterator[list[object]]:
    """Each in a process of its own, for the sake of its peak memory."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(measure, "shelters", "S100", 0, "decomposition").result()  # compiles
        for case in cases:
            yield [*case, *pool.submit(measure, *case).result()]


HEADINGS = ["Problem", "Size", "Instance", "Optimizer", "Objective", "Gap", "Seconds", "Peak GB"]


def largest() -> None:
    sizes = SMALLEST_AND_LARGEST.items()
    cases = [(kind, size, seed, "decomposition") for kind, (_, size) in sizes for seed in range(3)]
    table("The largest published sizes", HEADINGS, rows(cases))


def smallest() -> None:
    sizes, optimizers = SMALLEST_AND_LARGEST.items(), ("decomposition", "monolithic")
    cases = [(kind, size, 0, name) for kind, (size, _) in sizes for name in optimizers]
    table("The smallest published sizes", HEADINGS, rows(cases))


def texas() -> None:
    census = shared() / "data/census/CenPop2020_Mean_BG48.txt"
    study = load_study(
        Path(__file__).parents[1] / "examples/texas.toml", {"problem.census": census}
    )
    results, seconds = timed(lambda: run(study))
    print(f"The study takes {seconds:.0f} s. {study.problem.description}")
    for name, money in (("front", ["mean", "worst"]), ("service", ["fixed"])):
        finding = results.findings[name]
        first = next(iter(finding.headings))
        found = (
            [
                row[first],
                *(f"${row[key] / 1e6:.1f}M" for key in money),
                row["shelters"],
                f"{row['failed']:.1%} ({row['failed_low']:.1%} to {row['failed_high']:.1%})",
            ]
            for row in finding.table.to_dict("records")
        )
        headings = [finding.headings[key] for key in (first, *money, "shelters")]
        table(finding.title, [*headings, "Storms not served in full (95% interval)"], found)


if __name__ == "__main__":
    main(largest=largest, smallest=smallest, texas=texas)
