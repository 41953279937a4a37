"""Our ratio to the best peer on each job, from the other tables of the benchmarks page."""

import re
from collections.abc import Iterator
from pathlib import Path

from harness import main, table

PAGE = Path(__file__).parents[1] / "docs/benchmarks.md"
Ratio = tuple[float, bool]  # and whether it is only a lower limit, since the peer was stopped


def _rows(block: str) -> list[dict[str, str]]:
    text = PAGE.read_text(encoding="utf-8").split(f"<!-- {block} -->")[1].split("<!-- end -->")[0]
    lines = [line for line in text.splitlines() if line.startswith("|")]
    headings, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _number(cell: str) -> str:
    return re.search(r"[\d,.]+", cell)[0].replace(",", "")


def _seconds(cell: str) -> float:
    return float(_number(cell))


def _at_most(cell: str) -> float:
    """The longest time that is printed so, which keeps rounding from flattering our ratios."""
    return _seconds(cell) + 0.5 * 10.0 ** -len(_number(cell).partition(".")[2])


def _against(block: str, ours: str, *peers: str) -> Iterator[Ratio]:
    for row in _rows(block):
        best = min((row[peer] for peer in peers if row.get(peer)), key=_seconds, default="")
        if best:
            yield _seconds(best) / _at_most(row[ours]), "over" in best or "gap" in best


def _grids() -> Iterator[Ratio]:
    for row in _rows("location grids"):
        if row["MIP's seconds"]:
            is_open = row["MIP's gap"] == "no plan" or _seconds(row["MIP's gap"]) > 0.1
            yield _seconds(row["MIP's seconds"]) / _at_most(row["Seconds"]), is_open


def _relief() -> Iterator[Ratio]:
    rows = _rows("relief smallest")
    for ours, peer in zip(rows[::2], rows[1::2], strict=True):
        is_open = not peer["Gap"] or _seconds(peer["Gap"]) > 1
        yield _seconds(peer["Seconds"]) / _at_most(ours["Seconds"]), is_open


def _traffic() -> Iterator[Ratio]:
    ours, peer = (row["Seconds"] for row in _rows("traffic uxsim"))
    yield _seconds(peer) / _at_most(ours), False


def ratios() -> None:
    solvers = "HiGHS", "SCIP", "mpi-sppy"
    jobs = [
        (
            "[Robust retrofits](#retrofit)",
            "The paper's Gurobi, on other hardware",
            _against("retrofit optima", "Seconds", "Published seconds"),
        ),
        (
            "[Scoring retrofits](#retrofit)",
            "HiGHS, for each draw",
            _against("retrofit scoring", "Seconds", "HiGHS per draw, seconds"),
        ),
        (
            "[Pre-positioning](#pre-positioning)",
            "HiGHS, SCIP or mpi-sppy",
            _against("prepositioning gulf", "stochastic", *solvers),
        ),
        (
            "[Scoring supplies](#pre-positioning)",
            "HiGHS, for each draw",
            _against("prepositioning scoring", "Scoring", "One LP per draw"),
        ),
        ("[Reliable location](#reliable-location)", "A plain model on HiGHS", _grids()),
        (
            "[Trilateration](#sensors)",
            "SciPy",
            _against("sensors fixes", "Seconds", "SciPy, seconds"),
        ),
        ("[Relief networks](#evacuation-staging-and-shelters)", "One model on HiGHS", _relief()),
        ("[Traffic](#traffic)", "UXsim", _traffic()),
        (
            "[Two-stage programs](#two-stage-programs)",
            "HiGHS or mpi-sppy",
            _against("two_stage peers", "stochastic", *solvers),
        ),
        (
            "[Their second stages](#two-stage-programs)",
            "HiGHS or GLOP, started warm",
            _against("simplex second_stages", "Our simplex", "HiGHS", "GLOP"),
        ),
    ]

    def row(job: str, peer: str, found: Iterator[Ratio]) -> list[str]:
        least, *others = sorted(found)
        ends = least, max([least, *others])
        return [job, peer, *(f"{'over ' * over}{float(f'{it:.2g}'):,g}" for it, over in ends)]

    headings = ["Job", "Best peer", "In its worst case", "In its best"]
    table("How many times faster hazardbench is", headings, (row(*each) for each in jobs))


if __name__ == "__main__":
    main(ratios=ratios)
