"""Scenario sets: arrays with one row per draw, and weights."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .arrays import Bools, Floats, Ints
from .errors import InputError, listing
from .files.tables import Table

_SUM_TOLERANCE = 1.000001e-6  # just over a millionth, so that three times 0.333333 passes
_LEVEL_ROUNDING = 1e-12  # a sum of probabilities that should reach a level may fall just short
_NAME_KEYS = ("scenario", "name")
MOST_NAMED = 3  # things that a phrase names, so that it fits on a line


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The base of every scenario set. A subclass adds arrays with one row per scenario.

    A field that is no array is shared by all scenarios. `len` counts the scenarios, and a slice, a
    list of rows or a Boolean mask selects some of them.

    Attributes
    ----------
    weights : array, shape (scenarios,)
        Relative probabilities, by default 1 each. `probabilities` scales them to sum to 1.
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

    def describe(self) -> dict[str, Any]:
        """The first draw as plain data. A key "summary" may say in a short phrase which it is."""
        return {str(key): value for key, value in self[:1].to_frame().to_dict("records")[0].items()}

    def scenario_names(self) -> list[str]:
        """What people call each draw, or "" for one without a name.

        By default, that is the text in an array `scenario` or `name`.
        """
        for key in _NAME_KEYS:
            names = self._arrays().get(key)
            if names is not None and names.ndim == 1 and names.dtype.kind in "OU":
                return [scenario_name(it) if isinstance(it, str) else "" for it in names.tolist()]
        return [""] * len(self)

    def traits(self) -> pd.DataFrame:
        """Numbers that a reader knows, by draw, to say in which draws a plan fails."""
        return self.to_frame().select_dtypes(["number", "bool"])

    def severity(self) -> Floats:
        """A quick guess at how bad each draw is, whatever the plan. Only its order counts."""
        raise InputError(
            f"importance sampling needs a method 'severity' in {type(self).__name__}. Add one, or "
            "remove 'sampling'."
        )

    def mean(self) -> Self:
        """One scenario with the mean of each array. Whole numbers and switches are rounded."""
        likely = self[self.weights > 0]
        means = {}
        for name, array in likely._arrays().items():
            if array.dtype.kind in "biuf":
                mean = np.average(array, axis=0, weights=likely.weights, keepdims=True)
                means[name] = mean if array.dtype.kind == "f" else mean.round().astype(array.dtype)
        return replace(likely[:1], **means | {"weights": np.ones(1)})

    def among(self, others: "Scenarios") -> Bools:
        """Whether each draw has the very numbers of one of `others`."""
        known = set(others._fingerprints())
        return np.array([each in known for each in self._fingerprints()])

    def _fingerprints(self) -> Iterator[bytes]:
        named = self._arrays().items()
        arrays = [array for name, array in named if name != "weights" and array.dtype != object]
        return (b"".join(array[row].tobytes() for array in arrays) for row in range(len(self)))

    def _arrays(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def scenario_name(given: str) -> str:
    """A name as it stands in a sentence. A bare number would be taken for a row's."""
    return f"scenario {given}" if given.isdecimal() else str(given)


def summary_of(scenario: Mapping[str, Any]) -> str:
    """A short phrase for a scenario that is plain data: its summary, its name, or its values."""
    if isinstance(summary := scenario.get("summary"), str) and summary:
        return summary
    for name in map(scenario.get, _NAME_KEYS):
        if isinstance(name, str) and name:
            return scenario_name(name)
    values = [f"{key} {text}" for key, value in scenario.items() if (text := _briefly(value))]
    return "; ".join(values[:MOST_NAMED]) or "an unnamed scenario"


def _briefly(value: Any) -> str:
    """Nothing for a value that is too large for a phrase."""
    if isinstance(value, list | tuple):
        texts = ["" if isinstance(each, list | tuple) else _briefly(each) for each in value]
        return (listing(texts, MOST_NAMED, " and ") or "none") if all(texts) else ""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value) if isinstance(value, str | int | np.number) else ""


def read_shares(table: Table, column: str = "probability") -> Floats:
    """A column of numbers from 0 to 1."""
    remedy = "Give a share, such as 0.25."
    return table.numbers(column, low=0, high=1, remedy=remedy, percent=True)


def read_probabilities(table: Table) -> Floats:
    """The column "probability", which must sum to 1 within a millionth."""
    values = read_shares(table)
    if abs(values.sum() - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"{table.place}, column 'probability': the probabilities sum to {values.sum():.9g}, "
            "not 1. Correct them, or add a scenario in which nothing happens."
        )
    return values


def quantile(values: Floats, level: float, weights: Floats | None = None) -> float:
    """The least value that at least the share `level` of the values do not exceed."""
    level -= _LEVEL_ROUNDING
    return float(np.quantile(values, max(level, 0), weights=weights, method="inverted_cdf"))


def cvar(values: Floats, level: float, weights: Floats | None = None) -> float:
    """The mean of the worst share 1 - `level`, with a value on the boundary counted in part."""
    threshold = quantile(values, level, weights)
    excess = np.average(np.maximum(values - threshold, 0), weights=weights)
    return threshold + float(excess) / (1 - level)
