"""Our own simplex for second stages, beside HiGHS and GLOP when they too start from the last basis.

The three instances are random only in the limits of their rows, so the libraries get only those
changes. Each takes the simplex's place in a whole solve by `stochastic`.
"""

import warnings
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np
from harness import main, shared, table
from ortools.linear_solver import pywraplp

from hazardbench.scenarios.kernels.highs import LinearProgram
from hazardbench.scenarios.kernels.warm import WarmProgram
from hazardbench.scenarios.programs.sample import numbers_of, starts_of
from hazardbench.scenarios.twostage.recourse import Planes, Recourse
from hazardbench.studies import load_study, solve

SCENARIOS, GAP = {"storm": 1000, "20term": 1000, "ssn": 400}, 1e-4


class Highs:
    """Through the binding that the master programs use."""

    def __init__(self, core: LinearProgram, first: int) -> None:
        (lp := WarmProgram()).add_columns(core.cost, core.low, core.high)
        lp.add_rows(core.row_low, core.row_high, core.matrix)
        self.highs, self.first = lp._highs, np.arange(first, dtype=np.int32)

    def fix(self, x: np.ndarray) -> None:
        self.highs.changeColsBounds(len(x), self.first, x, x)

    def solve(self, limits: Iterator[tuple[int, float, float]]) -> tuple[float, list[float]]:
        for each in limits:
            self.highs.changeRowBounds(*each)
        self.highs.run()
        return self.highs.getObjectiveValue(), self.highs.getSolution().col_dual[: len(self.first)]


class Glop:
    """Without presolve, which would get in the way of the last basis."""

    def __init__(self, core: LinearProgram, first: int) -> None:
        self.glop = glop = pywraplp.Solver.CreateSolver("GLOP")
        glop.SetSolverSpecificParametersAsString("use_preprocessing: false use_dual_simplex: true")
        columns = [glop.NumVar(*bounds, "") for bounds in zip(core.low, core.high, strict=True)]
        self.rows = [glop.Constraint(*it) for it in zip(core.row_low, core.row_high, strict=True)]
        for column, cost in zip(columns, core.cost, strict=True):
            glop.Objective().SetCoefficient(column, cost)
        entries = core.matrix.tocoo()
        for row, column, value in zip(entries.row, entries.col, entries.data, strict=True):
            self.rows[row].SetCoefficient(columns[column], value)
        self.first = columns[:first]

    def fix(self, x: np.ndarray) -> None:
        for column, value in zip(self.first, x.tolist(), strict=True):
            column.SetBounds(value, value)

    def solve(self, limits: Iterator[tuple[int, float, float]]) -> tuple[float, list[float]]:
        for row, low, high in limits:
            self.rows[row].SetBounds(low, high)
        self.glop.Solve()
        return self.glop.Objective().Value(), [each.reduced_cost() for each in self.first]


def _relaxed_on(library: type) -> object:
    def relaxed(recourse: Recourse, x: np.ndarray, rows: np.ndarray, wanted: np.ndarray) -> Planes:
        sample, core = recourse.sample, recourse.sample.second.program
        if "library" not in vars(recourse):
            vars(recourse)["library"] = library(core, len(x))
        (lp := vars(recourse)["library"]).fix(x)
        numbers, start, answers = numbers_of(core), starts_of(core), []
        low, high = (start[end] + len(core.cost) for end in ("low", "high"))
        changed = np.unique((sample.slots - low) % (high - low))
        for values in sample.values[rows]:
            numbers[sample.slots] = values
            ends = (
                changed.tolist(),
                numbers[low + changed].tolist(),
                numbers[high + changed].tolist(),
            )
            answers.append(lp.solve(zip(*ends, strict=True)))
        values, slopes = map(np.array, zip(*answers, strict=True))
        return Planes(values + core.offset, slopes, np.zeros(len(rows), bool), values < np.inf)

    return relaxed


def second_stages() -> None:
    def solved(name: str, draws: int) -> dict:
        problem = {"kind": "two-stage", "smps": shared() / "data/smps" / name}
        policy = {"optimizer": "stochastic", "draws": draws, "gap": GAP}
        found = solve(load_study({"problem": problem, "policies": {"it": policy}}), "it")
        assert found["status"] == "optimal", found
        return found

    def row(name: str, draws: int) -> list[str]:
        ours, theirs = solved(name, draws), []
        for library in (Highs, Glop):
            with patch.object(Recourse, "_relaxed", _relaxed_on(library)):
                theirs.append(solved(name, draws))
            np.testing.assert_allclose(theirs[-1]["objective"], ours["objective"], rtol=2 * GAP)
        seconds = [each["seconds"] for each in (ours, *theirs)]
        return [
            name,
            draws,
            *(f"{it:.1f}" for it in seconds),
            f"{min(seconds[1:]) / seconds[0]:.1f}",
        ]

    solved("storm", 5)  # compiles
    headings = ["Instance", "Scenarios", "Our simplex", "HiGHS", "GLOP", "Times faster"]
    table("Seconds for a whole solve", headings, (row(*each) for each in SCENARIOS.items()))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(second_stages=second_stages)
