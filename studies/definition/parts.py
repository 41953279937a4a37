"""From a study's tables to the plug-ins that they name: policies, hazards and metrics."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ...optim import Optimizer
from ...optim.plugins.command import Command
from ...optim.plugins.discovery import is_built_in
from ...optim.plugins.other_commands import hazard_command, metric_command
from ...optim.properties import properties_of
from ...scenarios import InputError
from ...scenarios.errors import suggest, toml_header, toml_key
from ...scenarios.settings import Count, Limit, check_settings, check_value
from .document import Document, Table, take
from .policy import FixedPlan, Optimized, Policy
from .problem_type import ProblemType

_DEFAULT_REPEATS = 10  # plans of a randomized optimizer: enough for an interval over them
_WAYS = ("optimizer", "command", "plan")
_Words = Annotated[list[str], Field(min_length=1)]


@dataclass(frozen=True)
class PartReader:
    """Reads the tables of one study. Its problem's plug-ins are registered under `kind`."""

    document: Document
    problem_type: ProblemType
    kind: str

    def hazard(self, table: Any, key: str) -> Callable[..., Any]:
        """The hazard of a table like [hazard], as a function of the problem and the worst case."""
        table, own = check_value(Table, table, key), self.problem_type
        if "command" in table and "kind" not in table:
            return self._with_settings(
                partial(hazard_command, self._command(table, key)), table, key
            )
        name = table.pop("kind", own.default_hazard or next(iter(own.hazards), ""))
        return self._with_settings(self._plugin("hazard", name, f"{key}.kind"), table, key)

    def metric(self, table: Any, key: str) -> Callable[..., Any]:
        """The function that an entry of [metrics] names, with its settings."""
        table = dict(table) if isinstance(table, dict) else {"kind": table}
        if "command" in table and "kind" not in table:
            return self._with_settings(
                partial(metric_command, self._command(table, key)), table, key
            )
        return self._with_settings(self._plugin("metric", table.pop("kind", ""), key), table, key)

    def policy(self, name: str, table: Any) -> Policy:
        """The policy that the table [policies.NAME] describes."""
        prefix, header = f"{toml_key('policies', name)}.", toml_header("policies", name)
        options = check_value(Table, table, prefix[:-1])
        match [way for way in _WAYS if way in options]:
            case ["plan"]:
                source = check_settings(_plan_keys, options, prefix)["plan"]
                if isinstance(source, Path):
                    source = self.document.locate(source, prefix + "plan")
                    self.document.add_input(prefix + "plan", source)
                return FixedPlan(source)
            case ["command"]:
                command = self._command(options, prefix[:-1])
                return self._optimized(command, options, prefix, isolate=False)
            case ["optimizer"] | ["optimizer", "command"] if (
                found := self._plugin("optimizer", options["optimizer"], prefix + "optimizer")
            ) and ("command" not in options or _takes(found, "command")):
                is_named = not callable(options.pop("optimizer"))
                return self._optimized(found, options, prefix, is_named and not is_built_in(found))
            case []:
                hint = "".join(f" It has '{key}'. {suggest(key, _WAYS)}" for key in [*options][:1])
                raise InputError(f"{header} needs the key 'optimizer', 'command' or 'plan'.{hint}")
            case ways:
                both = f"'{ways[0]}' and '{ways[-1]}'"
                raise InputError(f"{header} has both {both}. Keep one.")

    def _optimized(self, optimizer: Optimizer, table: Table, prefix: str, isolate: bool) -> Policy:
        limit = take(table, prefix + "time_limit", Limit, self.problem_type.time_limit)
        repeats = _DEFAULT_REPEATS if properties_of(optimizer).randomised else 1
        # These two keys are ours, unless the optimizer has an option of the same name.
        if not _takes(optimizer, "repeats"):
            repeats = take(table, prefix + "repeats", Count, repeats)
        if not _takes(optimizer, "isolate"):
            isolate = take(table, prefix + "isolate", bool, isolate)
        function = optimizer.__call__ if isinstance(optimizer, Command) else optimizer
        ours = ["optimizer", "isolate", "repeats", "time_limit"]
        options = self.document.settings(function, table, prefix, ours)
        return Optimized(optimizer, options, limit, repeats, isolate)

    def _command(self, table: Table, key: str) -> Command:
        words = take(table, f"{key}.command", _Words, None)
        return Command(words, self.document.folder.resolve(), self.problem_type.exchange)

    def _plugin(self, role: str, name: Any, key: str) -> Any:
        folder = self.document.home_of(name, key)
        return self.problem_type.plugin(role, name, self.kind, folder, key)

    def _with_settings(self, function: Any, table: Table, key: str) -> Callable[..., Any]:
        return partial(function, **self.document.settings(function, table, f"{key}.", ["kind"]))


def over_defaults(policies: Table, defaults: Table) -> Table:
    """A study's policies, which replace the `defaults` unless one only changes a default's keys."""
    changed = {
        name: defaults[name] | table
        for name, table in policies.items()
        if name in defaults and isinstance(table, dict) and not table.keys() & _WAYS
    }
    return defaults | policies | changed if changed else policies


def _takes(optimizer: Optimizer, key: str) -> bool:
    return key in inspect.signature(optimizer).parameters


def _plan_keys(*, plan: Path | Table) -> None:
    """The keys of a fixed plan's table."""
