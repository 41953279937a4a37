"""The scenarios of a two-stage model, and a distribution that is made of independent parts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import InputError, counted, listing, suggest
from ..files.tables import Source, read_table
from ..sets import Scenarios, read_probabilities, summary_of

Family = Literal["uniform", "normal"]
_NEARLY_ONE = 0.011  # for a sum of probabilities that were rounded to whole percents
MOST_VALUES = 50_000_000  # scenarios times random numbers that are held at once: 400 MB
_MOST_LISTED = 20_000  # combinations. More cost more to score than a large sample
_BLOCK = 1024  # draws at a time: each takes a linear program, so chunks of work stay short


@dataclass(frozen=True, eq=False)
class Outcomes(Scenarios):
    """What is random in a two-stage model, scenario by scenario.

    Attributes
    ----------
    values : array, shape (scenarios, labels)
        The numbers.
    labels : tuple, shape (labels,)
        What each is, such as "RHS of DEMAND1", a column of your table, or a place.
    name : array, shape (scenarios,)
        What the scenario is called, or "".
    """

    values: Floats
    labels: tuple[str, ...]
    name: NDArray[np.object_] = field(default_factory=lambda: np.empty(0, object))

    def __post_init__(self) -> None:
        if not len(self.name):
            object.__setattr__(self, "name", np.full(len(self.values), "", object))
        super().__post_init__()

    def only(self, labels: Sequence[str]) -> Floats:
        """The values in the order of `labels`, which have to be the same as its own."""
        if self.labels == tuple(labels):
            return self.values
        for label in (each for each in self.labels if each not in labels):
            raise InputError(f"the model has no random number {label!r}. {suggest(label, labels)}")
        if absent := [repr(each) for each in labels if each not in self.labels]:
            raise InputError(f"the draws lack {listing(absent, 5)}. Give every random number.")
        return self.values[:, [self.labels.index(each) for each in labels]]

    def to_frame(self) -> pd.DataFrame:
        """A column for each label, after any names."""
        frame = pd.DataFrame(self.values, columns=list(self.labels))
        if any(self.name) and "scenario" not in frame:
            frame.insert(0, "scenario", self.name.tolist())
        return frame

    def describe(self) -> dict[str, Any]:
        """The first scenario as plain data."""
        plain = super().describe()
        notable = {key: value for key, value in plain.items() if value != 0}
        return plain | {"summary": summary_of(notable) if notable else "all numbers at 0"}

    def mean(self) -> "Outcomes":
        """One scenario with the mean of each number."""
        mean = super().mean()
        # A number that never varies has to stay exactly as it is, and rounding could move it.
        values = mean.values.clip(self.values.min(axis=0), self.values.max(axis=0))
        return replace(mean, values=values, name=np.array(["the mean scenario"], object))


class Block(NamedTuple):
    """The `columns` take the values of one row of `table` together."""

    columns: Ints
    table: Floats
    chances: Floats
    names: tuple[str, ...] = ()


class Continuous(NamedTuple):
    """One column is `location` plus `scale` times a standard normal or uniform number."""

    column: int
    family: Family
    location: float
    scale: float


@dataclass(frozen=True, eq=False)
class Distribution:
    """A `Hazard` whose `parts` are independent. With few combinations, it lists them."""

    labels: tuple[str, ...]
    parts: tuple[Block | Continuous, ...]
    block = _BLOCK

    @classmethod
    def of(cls, listed: Outcomes) -> "Distribution":
        """That of a list of scenarios."""
        names = tuple(listed.name.tolist())
        block = Block(np.arange(len(listed.labels)), listed.values, listed.probabilities, names)
        return cls(listed.labels, (block,))

    @property
    def description(self) -> str:
        """What a draw is."""
        numbers = counted(len(self.labels), "random number")
        if self.support is not None:
            return f"There are {counted(len(self.support), 'scenario')} of {numbers}, all listed."
        parts = counted(len(self.parts), "independent part")
        text = f"A draw is one scenario of {numbers}, in {parts}."
        if math.isinf(self._combinations):
            return text
        return f"{text} There are about 10^{math.log10(self._combinations):.0f} scenarios."

    def sample(self, rng: np.random.Generator, count: int) -> Outcomes:
        """`count` independent draws."""
        values, names = np.empty((count, len(self.labels))), np.empty(0, object)
        for part in self.parts:
            if isinstance(part, Continuous):
                draw = rng.random if part.family == "uniform" else rng.standard_normal
                values[:, part.column] = part.location + part.scale * draw(count)
                continue
            rows = part.chances.cumsum()[:-1].searchsorted(rng.random(count), side="right")
            values[:, part.columns] = part.table[rows]
            if part.names and len(self.parts) == 1:
                names = np.array(part.names, object)[rows]
        return Outcomes(values, self.labels, names)

    @cached_property
    def support(self) -> Outcomes | None:
        """All scenarios that can happen, unless they are too many."""
        blocks = [part for part in self.parts if isinstance(part, Block)]
        most = min(_MOST_LISTED, MOST_VALUES // max(len(self.labels), 1))
        if len(blocks) < len(self.parts) or (len(blocks) > 1 and self._combinations > most):
            return None
        values, weights = np.empty((1, len(self.labels))), np.ones(1)
        for columns, table, chances, _ in blocks:
            rows = np.flatnonzero(chances)
            values = values.repeat(len(rows), axis=0)
            values[:, columns] = np.tile(table[rows], (len(weights), 1))
            weights = np.outer(weights, chances[rows]).ravel()
        names = np.array(blocks[0].names if len(blocks) == 1 else (), object)
        names = names[blocks[0].chances > 0] if len(names) else names
        return Outcomes(values, self.labels, names, weights=weights)

    @cached_property
    def _combinations(self) -> float:
        sizes: list[float] = [
            math.inf if isinstance(part, Continuous) else int(np.count_nonzero(part.chances))
            for part in self.parts
        ]
        return math.inf if math.inf in sizes else math.prod(sizes)


def read_outcomes(source: Source) -> Outcomes:
    """A table with a row for each scenario, a column for each number, and any probabilities."""
    table = read_table(source, [], optional=["scenario", "probability"], name="scenarios")
    has_names, has_chances = table.find("scenario"), table.has("probability")
    # Rows without probabilities are draws, and a scenario may be drawn twice.
    names = np.array(table.text("scenario", unique=has_chances) if has_names else [], object)
    others = table.other_columns(["scenario", "probability", "draw"])  # `sample` numbers its rows
    labels = [it for it in others if any(map(str.isdigit, "".join(table.optional_text(it))))]
    if not labels:
        raise InputError(f"{table.place}: it has no column of numbers. Add those that are random.")
    values = np.column_stack([table.numbers(label) for label in labels])
    for label, column in () if has_chances else zip(labels, values.T, strict=True):
        sums_to_one = len(column) > 1 and column.min() > 0 and abs(column.sum() - 1) < _NEARLY_ONE
        if sums_to_one or label.lower().startswith("prob"):
            table.warn(
                f"column {label!r} is read as a random number, and all scenarios as equally "
                "likely. If it holds their probabilities, rename it to 'probability'."
            )
    weights = read_probabilities(table) if has_chances else np.ones(len(table))
    return Outcomes(values, tuple(labels), names, weights=weights)
