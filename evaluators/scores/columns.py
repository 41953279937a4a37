"""What a comparison derives from each draw's losses. Its statistics are all of these columns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from ...scenarios.arrays import Bools, Floats
from ...sim import WorstCase
from ..statistics.estimates import exceeds

Kind = Literal["loss", "difference", "regret", "best", "above", "reaches", "outside", "refutes"]
Key = tuple[Kind, *tuple[str, ...]]
"""A kind, and the policies that it is about: two for "difference", and none for "outside"."""


@dataclass(frozen=True, eq=False)
class Columns:
    """Those of some draws, with each policy's `worst` case and the marks of the draws `outside`."""

    losses: pd.DataFrame
    worst: Mapping[str, WorstCase]
    outside: Bools | None

    def __iter__(self) -> Iterator[Key]:
        """The keys of all that can be known. A difference has its names in sorted order."""
        names = sorted(map(str, self.losses))
        for name in names:
            yield from (("loss", name), ("regret", name), ("best", name))
        yield from (("difference", *pair) for pair in combinations(names, 2))
        for name in self.worst:
            yield from (("above", name), ("reaches", name))
        if self.outside is not None:
            yield ("outside",)
            yield from (("refutes", name) for name in self.worst)

    def __getitem__(self, key: Key) -> Floats | Bools:
        kind, *names = key
        if kind == "outside":
            assert self.outside is not None
            return self.outside
        losses = self.losses[names[0]].to_numpy()
        match kind:
            case "difference":
                return np.asarray(losses - self.losses[names[1]].to_numpy())
            case "regret":
                return np.asarray(losses - self._least)
            case "best":
                return ~exceeds(losses, self._least)
            case "above":
                return exceeds(losses, guarantee_of(self.worst[names[0]]))
            case "reaches":
                return ~exceeds(-losses, -guarantee_of(self.worst[names[0]]))
            case "refutes":  # a proven bound, by a draw that its set holds
                assert self.outside is not None
                return exceeds(losses, self.worst[names[0]].bound) & ~self.outside
        return np.asarray(losses)

    @cached_property
    def _least(self) -> Floats:
        return np.asarray(self.losses.to_numpy().min(axis=1, initial=np.inf))


def guarantee_of(worst: WorstCase) -> float:
    """The proven bound, or else the worst loss that a search found."""
    return worst.bound if np.isfinite(worst.bound) else worst.loss
