"""Plug-ins are entry points. The built-in ones are registered in the same way as any other."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, cast

from ..scenarios import InputError
from ..scenarios.errors import suggest
from .protocol import Optimizer


@cache
def _registered(role: str) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"hazardbench.{role}s")}


def plugin_names(role: str, problem: str = "") -> list[str]:
    """The plug-ins for a `role`: "problem", or else a problem's "hazard" or "optimizer"."""
    prefix = f"{problem}." if problem else ""
    return sorted(
        name.removeprefix(prefix) for name in _registered(role) if name.startswith(prefix)
    )


def load_plugin(role: str, name: str, problem: str = "") -> Any:
    """The object registered as `problem.name` in the group `hazardbench.<role>s`."""
    point = _registered(role).get(f"{problem}.{name}" if problem else name)
    if point is None:
        scope = f" for the {problem} problem" if problem else ""
        hint = suggest(name, plugin_names(role, problem))
        raise InputError(f"there is no {role} {name!r}{scope}. {hint}")
    try:
        return point.load()
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"the {role} {name!r} ({point.value}) cannot be loaded: {error}. Reinstall its package."
        ) from error


def list_optimizers(problem: str) -> list[str]:
    """The names of the installed optimizers for a kind of problem."""
    return plugin_names("optimizer", problem)


def find_optimizer(problem: str, name: str) -> Optimizer:
    """The installed optimizer `name` for a kind of problem."""
    return cast(Optimizer, load_plugin("optimizer", name, problem))
