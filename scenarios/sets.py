"""Scenario sets: arrays with one row per draw, and weights."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The base of every scenario set. A subclass adds arrays with one row per draw.

    `weights` are relative, and default to 1 for each draw. A field that is no array is shared by
    all draws.
    """

    weights: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)

    def __post_init__(self) -> None:
        sizes = {len(array) for name, array in self._arrays().items() if name != "weights"}
        if len(self.weights):
            sizes.add(len(self.weights))
        if len(sizes) != 1:
            raise ValueError(f"each array needs one row per draw, but they have {sorted(sizes)}")
        if not len(self.weights):
            object.__setattr__(self, "weights", np.ones(sizes.pop()))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, rows: slice | Ints | Bools | list[int]) -> Self:
        return replace(self, **{name: array[rows] for name, array in self._arrays().items()})

    @property
    def probabilities(self) -> Floats:
        """The weights, scaled to sum to 1."""
        return self.weights / float(self.weights.sum())

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The draws of `parts`, one after another."""
        names = parts[0]._arrays()
        arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return replace(parts[0], **arrays)

    def to_frame(self) -> pd.DataFrame:
        """One row per draw. A subclass overrides this to name its columns and their units."""
        arrays = self._arrays()
        del arrays["weights"]
        return pd.DataFrame({name: array.tolist() for name, array in arrays.items()})

    def geometries(self) -> list[dict[str, Any] | None]:
        """A GeoJSON geometry for each draw; None where it has no place on a map."""
        return [None] * len(self)

    def _arrays(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
