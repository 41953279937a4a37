"""The optimizers on generated studies with awkward numbers. `tests/support/awkward.py` has both."""

import sys
import warnings
from collections import Counter
from pathlib import Path

from harness import main, table
from hypothesis import HealthCheck, Phase, given, seed, settings

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.awkward import OPTIMIZERS, awkward_cases, judge

STUDIES = 125  # of each problem


def _cases(kind: str) -> list:
    found = {}

    @seed(0)
    @settings(
        max_examples=2 * STUDIES,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(awkward_cases(kind))
    def collect(case: object) -> None:
        found[repr(case)] = case

    collect()
    return list(found.values())[-STUDIES:]  # the first are the simplest


def studies() -> None:
    def row(kind: str) -> list[object]:
        counts, cases = Counter[str](), _cases(kind)
        for case in cases:
            for name in OPTIMIZERS[kind]:
                solved, fault = judge(case, name)
                status = "heuristic" if name == "cheapest" and solved.feasible else solved.status
                counts["wrong" if fault else status] += 1
                if fault:
                    print(f"{name}: {fault}\n{case}", file=sys.stderr)
        keys = "optimal", "feasible", "heuristic", "infeasible", "wrong"
        return [kind, len(cases), *(counts[key] for key in keys)]

    headings = ["Problem", "Studies", "Proven optimal", "With a gap", "By a heuristic"]
    table("Solves", [*headings, "Rightly infeasible", "Failed or false"], map(row, OPTIMIZERS))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(studies=studies)
