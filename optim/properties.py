"""What an optimizer declares about itself."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from ..scenarios.arrays import Function

CHANGES = ("names", "order", "units")


@dataclass(frozen=True)
class Properties:
    """What the framework may rely on.

    Attributes
    ----------
    randomised
        Its plan depends on `context.rng`, so a study repeats it.
    exact
        Given time, it proves its plan optimal. It then has the properties below too, unless they
        are declared otherwise.
    invariant
        Its plan is as good after a change of "names", of the "order" of rows, or of "units".
    monotone
        More budget, or cheaper facilities, never make its objective worse.
    """

    randomised: bool = False
    exact: bool = False
    invariant: Collection[str] | None = None
    monotone: bool | None = None

    def __post_init__(self) -> None:
        if not set(self.invariant or ()) <= set(CHANGES):
            raise ValueError(f"invariant is {self.invariant!r}; give a list from {CHANGES}")

    @property
    def laws(self) -> list[str]:
        """The changes of an instance that the conformance suite may try."""
        invariant = (
            (CHANGES if self.exact else ("names",)) if self.invariant is None else self.invariant
        )
        return [
            *invariant,
            *["monotone"] * (self.exact if self.monotone is None else self.monotone),
        ]


def declares(
    *,
    randomised: bool = False,
    exact: bool = False,
    invariant: Collection[str] | None = None,
    monotone: bool | None = None,
) -> Callable[[Function], Function]:
    """A decorator that gives an optimizer these `Properties`."""
    declared = Properties(randomised, exact, invariant, monotone)

    def mark(optimizer: Function) -> Function:
        optimizer.properties = declared  # type: ignore[attr-defined]
        return optimizer

    return mark


def properties_of(optimizer: Callable[..., Any]) -> Properties:
    """What `optimizer` declares."""
    declared = getattr(optimizer, "properties", None)
    return declared if isinstance(declared, Properties) else Properties()
