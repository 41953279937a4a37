"""What the framework needs from a problem."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol
from unicodedata import normalize

from .arrays import Floats
from .errors import InputError, suggest

Plan = dict[str, Any]
"""The decisions made before the disaster, as the plain data that a plan file holds."""


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks: the rule's short name, and what is wrong and by how much."""

    rule: str
    message: str


def refuse_other_keys(plan: Mapping[str, Any], known: Sequence[str]) -> None:
    """Raise `InputError` for a key that the problem would otherwise ignore in silence."""
    for key in plan:
        if key not in known:
            raise InputError(f"the plan has the unknown key {key!r}. {suggest(str(key), known)}")


def look_up(
    name: object, known: Sequence[str], what: str, rule: str, violations: list[Violation]
) -> int | None:
    """The position of a plan's `name` in `known`. If there is none, `violations` gains one."""
    text = normalize("NFC", str(name))
    with suppress(ValueError):
        return known.index(text)
    hint = suggest(text, known) if len(violations) < 10 else ""  # suggestions are slow
    violations.append(Violation(rule, f"There is no {what} {name!r}. {hint}".strip()))
    return None


class Problem(Protocol):
    """Frozen, validated data that knows the constraints and the loss of a plan."""

    @property
    def kind(self) -> str:
        """The name by which study and plan files know the problem."""

    @property
    def unit(self) -> str:
        """What a loss counts, such as "people dislocated"."""

    @property
    def description(self) -> str:
        """The instance and its assumptions, in a few sentences for the report."""

    def violations(self, plan: Plan) -> list[Violation]:
        """Every rule that `plan` breaks. Raises `InputError` if it has not the shape of a plan."""

    def loss(self, plan: Plan, scenarios: Any) -> Floats:
        """The loss of a feasible plan in each scenario, with the best recourse."""
