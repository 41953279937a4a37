"""Users' own models: the public SMPS instances, beside HiGHS and mpi-sppy."""

import json
import os
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import main, shared, table, timed
from scipy.sparse import csr_array, hstack, vstack

from hazardbench.optim import Context
from hazardbench.scenarios.programs.sample import Sample
from hazardbench.studies import Study, load_study, quality, solve

BASELINE_SECONDS, GAP, SCENARIOS = 60, 1e-6, 1000
MPI_SPPY = os.environ.get("MPI_SPPY_PYTHON")
RECOMPUTED = {  # by the extensive form on HiGHS
    "farmer": -108_390,
    "lands": 397.7513,
    "pgp2": 447.3244,
    "pltexpA2": -9.479354,
    "sizes3": 226_191.47,
    "sslp_5_25_50": -121.60,
}
HARD = {"dcap233_200": 1834.57, "sslp_10_50_500": -349.14}  # from the literature
ESTIMATED = {"20term": 254_310, "ssn": 9.9, "storm": 15_498_700}  # from the literature


def _study(name: str, **policy: object) -> Study:
    problem = {"kind": "two-stage", "smps": str(shared() / "data/smps" / name)}
    return load_study(
        {"problem": problem, "policies": {"it": {"optimizer": "stochastic"} | policy}}
    )


def optima() -> None:
    def rows() -> Iterator[list[str]]:
        solve(_study("lands"), "it")  # compile first
        for name, known in (RECOMPUTED | HARD).items():
            found = solve(_study(name, gap=GAP if name in RECOMPUTED else 0.005), "it")
            values = (f"{it:,.7g}" for it in (known, found["objective"]))
            yield [name, *values, f"{found['gap']:.4%}", f"{found['seconds']:.1f}"]

    headings = ["Instance", "Known optimum", "Objective", "Proven gap", "Seconds"]
    table("The instances whose scenarios are listed", headings, rows())


def peers() -> None:
    def rows() -> Iterator[list[str]]:
        solve(_study("lands"), "it")
        for name in ("storm", "20term"):
            ours = solve(study := _study(name, draws=SCENARIOS, gap=GAP), "it")
            assert ours["status"] == "optimal"
            context = Context.create(study.problem, study.hazard, study.worst_case, seed=study.seed)
            scenarios = context.scenarios(SCENARIOS, SCENARIOS)
            mean = study.problem.loss(ours["plan"], scenarios).mean()
            np.testing.assert_allclose(mean, ours["objective"], rtol=1e-9)  # the very same sample
            sample = study.problem.sample(scenarios)
            theirs = [_highs(sample, mean), *([_mpi_sppy(sample, mean)] if MPI_SPPY else [])]
            cells = [f"{mean:,.0f}", f"{ours['seconds']:.1f}"]
            for seconds, is_done in theirs:
                over = "" if is_done else "over "
                cells += [f"{over}{seconds:.0f}", f"{over}{seconds / ours['seconds']:.1f}"]
            yield [name, *cells]

    headings = ["Instance", "Objective", "stochastic", "HiGHS", "Times faster"]
    headings += ["mpi-sppy", "Times faster"] * bool(MPI_SPPY)
    table(f"Seconds to the optimum of {SCENARIOS:,} scenarios", headings, rows())


def _highs(sample: Sample, optimum: float) -> tuple[float, bool]:
    program = sample.extensive_form()
    found, seconds = timed(lambda: program._solve(0.0, BASELINE_SECONDS))
    if found.ending == "solved":
        np.testing.assert_allclose(found.objective, optimum, rtol=2 * GAP)
    return seconds, found.ending == "solved"


def _mpi_sppy(sample: Sample, optimum: float) -> tuple[float, bool]:
    """Both instances are random only in the limits of their rows."""
    first, core, target = sample.first.program, sample.second.program, optimum * (1 - GAP)
    beyond = csr_array((len(first.row_low), len(core.cost) - len(first.cost)))
    matrix = csr_array(vstack([hstack([first.matrix, beyond]), core.matrix]))
    cases = [sample.scenario(row) for row in range(len(sample))]
    arrays = {key: getattr(matrix, key) for key in ("data", "indices", "indptr")}
    arrays |= {key: getattr(core, key) for key in ("cost", "low", "high")}
    for key in ("row_low", "row_high"):
        arrays[key] = [np.append(getattr(first, key), getattr(it, key)) for it in cases]
    with tempfile.TemporaryDirectory() as folder:
        path, script = Path(folder, "it.npz"), Path(__file__).with_name("mpi_sppy_sample.py")
        np.savez(path, first=len(first.cost), probabilities=sample.probabilities, **arrays)
        words = map(str, (MPI_SPPY, script, path, target, BASELINE_SECONDS))
        found = json.loads(subprocess.check_output(list(words), text=True).splitlines()[-1])
    assert found["bound"] <= optimum * (1 + GAP)
    return found["seconds"], found["bound"] >= target


def scoring(draws: int = 5000, solver_draws: int = 200) -> None:
    def row(name: str) -> list[str]:
        problem = (study := _study(name, draws=50)).problem
        plan = solve(study, "it")["plan"]
        scenarios = study.hazard.sample(np.random.default_rng(1), draws)
        losses, ours = timed(lambda: problem.loss(plan, scenarios))
        sample, x = problem.sample(scenarios[:solver_draws]), problem.values(plan)
        programs = [sample.scenario(at) for at in range(solver_draws)]
        for each in programs:
            each.low[: len(x)] = each.high[: len(x)] = x
        plain, theirs = timed(lambda: [each.solve().objective for each in programs])
        np.testing.assert_allclose(losses[:solver_draws], plain, rtol=1e-7, atol=1e-6)
        ours, theirs = 1000 * ours / draws, 1000 * theirs / solver_draws
        return [name, f"{ours:.2f}", f"{theirs:.1f}", f"{theirs / ours:.0f}"]

    headings = ["Instance", "Scoring", "A fresh call of HiGHS", "Times faster"]
    table("Milliseconds for one draw", headings, map(row, ESTIMATED))


def brackets() -> None:
    def row(name: str) -> list[str]:
        found, seconds = timed(lambda: quality(_study(name)))
        low, high = (found.values[f"optimum_{end}"] for end in ("low", "high"))
        return [name, f"{ESTIMATED[name]:,}", f"{low:,.1f} to {high:,.1f}", f"{seconds:.0f}"]

    headings = ["Instance", "The literature's estimate", "The true optimum lies in", "Seconds"]
    table("`quality` with its defaults", headings, map(row, ESTIMATED))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(optima=optima, peers=peers, scoring=scoring, brackets=brackets)
