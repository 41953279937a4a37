"""Study files, the runner, stored results, reports and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .catalogue import available
    from .findings import Finding
    from .folder import load_results
    from .kit import Kit
    from .results import Results
    from .runner import check, run, sample, solve
    from .study import Study, load_study

__all__ = [
    "Finding",
    "Kit",
    "Results",
    "Study",
    "available",
    "check",
    "load_results",
    "load_study",
    "run",
    "sample",
    "solve",
]

# Imported on first use, so that `hazardbench --help` does not wait for pandas.
_HOMES = {
    "Finding": "findings",
    "Kit": "kit",
    "Results": "results",
    "Study": "study",
    "available": "catalogue",
    "load_results": "folder",
    "load_study": "study",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'runner')}", __name__), name)


def __dir__() -> list[str]:
    return __all__
