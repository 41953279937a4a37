"""What an optimizer declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..scenarios.arrays import Function


@dataclass(frozen=True)
class Properties:
    """What the framework may rely on.

    Attributes
    ----------
    randomised
        Its plan depends on `context.rng`, so a study repeats it.
    """

    randomised: bool = False


def declares(**properties: Any) -> Callable[[Function], Function]:
    """A decorator that gives an optimizer these `Properties`."""
    declared = Properties(**properties)

    def mark(optimizer: Function) -> Function:
        optimizer.properties = declared  # type: ignore[attr-defined]
        return optimizer

    return mark


def properties_of(optimizer: Callable[..., Any]) -> Properties:
    """What `optimizer` declares."""
    declared = getattr(optimizer, "properties", None)
    return declared if isinstance(declared, Properties) else Properties()
