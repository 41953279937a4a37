"""Study files, the runner, stored results, reports and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analyses.analysis import Analysis
    from .analyses.conservatism import conservatism
    from .analyses.quality import quality
    from .analyses.replay import replay
    from .analyses.stress import stress
    from .analyses.sweep import sweep
    from .catalogue import available
    from .checking import check
    from .datasets import fetch
    from .findings import Finding, Plot
    from .fitting import fit
    from .folder import load_results, report
    from .kit import Kit
    from .results import Results
    from .runner import run, sample, solve
    from .study import Study, load_study

__all__ = [
    "Analysis",
    "Finding",
    "Kit",
    "Plot",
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
    "Analysis": "analyses.analysis",
    "Finding": "findings",
    "Plot": "findings",
    "Kit": "kit",
    "Results": "results",
    "Study": "study",
    "available": "catalogue",
    "check": "checking",
    "load_results": "folder",
    "report": "folder",
    "fetch": "datasets",
    "fit": "fitting",
    "load_study": "study",
    **{
        name: f"analyses.{name}"
        for name in ("conservatism", "quality", "replay", "stress", "sweep")
    },
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'runner')}", __name__), name)


def __dir__() -> list[str]:
    return __all__
