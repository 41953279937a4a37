"""The conformance suite on every built-in optimizer, and on deliberately faulty ones."""

import sys
import tempfile
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from harness import main, table, timed

from hazardbench.studies.testing import NonconformanceError, assert_conforms

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.faulty import BUILT_IN, FAULTS


def _outcome(optimizer, kind, options):
    def work():
        try:
            with tempfile.TemporaryDirectory() as folder:
                assert_conforms(optimizer, kind, options=options, failures=folder)
        except NonconformanceError as error:
            return error.law, str(error).split("\n\n")[0]
        return "none", ""

    (law, message), seconds = timed(work)
    return law, message, f"{seconds:.0f}"


def built_in() -> None:
    def rows():
        for kind, cases in groupby(sorted(BUILT_IN, key=itemgetter(0)), itemgetter(0)):
            outcomes = [(name, *_outcome(name, kind, options)) for _, name, options in cases]
            broken = [f"{name}: {message}" for name, law, message, _ in outcomes if law != "none"]
            names = ", ".join(dict.fromkeys(f"`{name}`" for name, *_ in outcomes))
            yield kind, names, " ".join(broken) or "none", max(int(it[-1]) for it in outcomes)

    table("Built-in optimizers", ["Problem", "Optimizers", "Laws broken", "Most seconds"], rows())


def faulty() -> None:
    def rows():
        for name, (optimizer, kind, expected, options, _) in FAULTS.items():
            law, message, seconds = _outcome(optimizer, kind, options)
            yield (
                kind,
                name.replace("_", " "),
                law,
                "yes" if expected in message else f"no: {message}",
                seconds,
            )

    table(
        "Faulty optimizers", ["Problem", "Fault", "Law broken", "Points to it", "Seconds"], rows()
    )


if __name__ == "__main__":
    main(built_in=built_in, faulty=faulty)
