"""Study files, the runner, stored results, reports and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analyses.conservatism import conservatism
    from .analyses.quality import quality
    from .analyses.replay import replay
    from .analyses.stress import stress
    from .analyses.sweep import sweep
    from .datasets.fetching import fetch
    from .datasets.fitting import fit
    from .definition.catalogue import available
    from .definition.problem_type import Kit, ProblemType
    from .definition.study import Study, load_study
    from .reporting.analysis import Analysis
    from .reporting.findings import Finding, Plot
    from .reporting.results import Results
    from .runner import run, sample, solve
    from .running.checking import check
    from .storage.folder import load_results, report

__all__ = [
    "Analysis",
    "Finding",
    "Kit",
    "Plot",
    "ProblemType",
    "Results",
    "Study",
    "available",
    "check",
    "conservatism",
    "fetch",
    "fit",
    "load_results",
    "load_study",
    "quality",
    "replay",
    "report",
    "run",
    "sample",
    "solve",
    "stress",
    "sweep",
]

# Imported on first use, so that `hazardbench --help` does not wait for pandas.
_HOMES = {
    "analyses.conservatism": ["conservatism"],
    "analyses.quality": ["quality"],
    "analyses.replay": ["replay"],
    "analyses.stress": ["stress"],
    "analyses.sweep": ["sweep"],
    "datasets.fetching": ["fetch"],
    "datasets.fitting": ["fit"],
    "definition.catalogue": ["available"],
    "definition.problem_type": ["Kit", "ProblemType"],
    "definition.study": ["Study", "load_study"],
    "reporting.analysis": ["Analysis"],
    "reporting.findings": ["Finding", "Plot"],
    "reporting.results": ["Results"],
    "runner": ["run", "sample", "solve"],
    "running.checking": ["check"],
    "storage.folder": ["load_results", "report"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
