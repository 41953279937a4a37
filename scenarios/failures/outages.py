"""Scenarios in which some parts have failed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, distinct_rows
from ..errors import listing
from ..files.tables.names import write_names
from ..sets import Scenarios, scenario_name

Names = Mapping[frozenset[str], str]
"""What the user calls the scenario in which exactly these parts fail."""

_MOST_PARTS_NAMED = 5  # in a phrase. Parts often have short names, and worst cases have few


@dataclass(frozen=True, eq=False)
class Outages(Scenarios):
    """Scenarios in which some parts have failed.

    Attributes
    ----------
    failed : array, shape (scenarios, parts)
        True where the part has failed.
    parts : tuple, shape (parts,)
        Their names. `over(problem.parts)` puts the columns in a problem's order.
    named : dict
        The user's name for a scenario, by the set of parts that fail in it. It may be empty.
    """

    failed: Bools
    parts: tuple[str, ...]
    named: Names = field(default_factory=dict, kw_only=True, repr=False)

    def over(self, parts: Sequence[str]) -> "Outages":
        """The same scenarios with a column for each of `parts`. One that is new never fails."""
        if tuple(parts) == self.parts:
            return self
        column = {name: at for at, name in enumerate(self.parts)}
        padded = np.column_stack([self.failed, np.zeros(len(self), bool)])
        failed = np.ascontiguousarray(padded[:, [column.get(name, -1) for name in parts]])
        return replace(self, failed=failed, parts=tuple(parts))

    def merged(self) -> "Outages":
        """Each distinct scenario once, with its probability as its weight."""
        rows, which = distinct_rows(self.failed)
        weights = np.bincount(which, self.probabilities).astype(float)
        return replace(self, failed=self.failed[rows], weights=weights)[weights > 0]

    def to_frame(self) -> pd.DataFrame:
        """The names of the failed parts, how many they are, and any name of the scenario."""
        rows, which = distinct_rows(self.failed)
        names = write_names(self.parts, self.failed[rows])
        failed = np.array(names, dtype=object)[which]
        frame = pd.DataFrame({"failed": failed, "failures": self.failed.sum(axis=1)})
        return frame.assign(scenario=self.given_names()) if self.named else frame

    def given_names(self) -> list[str]:
        """Each scenario's name as the user wrote it, or "" if it has none."""
        rows, which = distinct_rows(self.failed)
        sets = (frozenset(compress(self.parts, marks)) for marks in self.failed[rows].tolist())
        names = [self.named.get(failed, "") for failed in sets]
        return [names[kind] for kind in which]

    def scenario_names(self) -> list[str]:
        """What people call each scenario, or "" for one without a name."""
        return list(map(scenario_name, self.given_names()))

    def describe(self) -> dict[str, Any]:
        """The first scenario as plain data."""
        failed = list(compress(self.parts, self.failed[0]))
        summary = self[:1].scenario_names()[0] or failures_in_words({"part": failed})
        return super().describe() | {"summary": summary}

    def severity(self) -> Floats:
        """The number of failures."""
        return np.asarray(self.failed.sum(axis=1), dtype=float)

    def traits(self) -> pd.DataFrame:
        """The number of failures, and whether each part fails."""
        table = pd.DataFrame(self.failed, columns=[f"part {name} is out" for name in self.parts])
        return table.assign(**{"the number of failures": self.severity()})


def failures_in_words(failed: Mapping[str, Sequence[str]]) -> str:
    """Such as "sites 3 and 7 and crossing x1 fail", from the failed parts by their noun."""
    groups = []
    for noun, names in failed.items():
        if names:
            says_it = all(noun in name.lower().split() for name in names)
            before = "" if says_it else f"{noun}{'s' * (len(names) > 1)} "
            groups.append(before + listing(names, _MOST_PARTS_NAMED, " and "))
    several = sum(map(len, failed.values())) > 1
    return f"{' and '.join(groups) or 'nothing'} {'fail' if several else 'fails'}"
