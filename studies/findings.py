"""What a kind of problem adds to the results of a run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from ..evaluators.statistics import Estimate


@dataclass(frozen=True, eq=False)
class Finding:
    """A table that the report shows under `title`.

    Attributes
    ----------
    caption
        A sentence, without its full stop.
    headings
        The label of each column of `table` that the report shows. The columns `KEY_low` and
        `KEY_high` hold the interval of the column `KEY`, if it has one.
    most
        The report shows so many rows for each value of the first column.
    in_terminal
        Whether `run` prints it too.
    verdict
        A sentence to follow those on the loss.
    curves
        Columns that the report also draws against the first.
    """

    title: str
    caption: str
    table: pd.DataFrame
    headings: Mapping[str, str]
    most: int = 100
    in_terminal: bool = False
    verdict: str = ""
    curves: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        """The finding as plain data."""
        names = (each.name for each in fields(self) if each.name != "table")
        described = {name: getattr(self, name) for name in names}
        return described | {"rows": self.table.to_dict("records")}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Finding":
        """What `to_dict` stored."""
        table = pd.DataFrame(stored["rows"]).fillna(math.nan).infer_objects()
        return cls(table=table, **{key: value for key, value in stored.items() if key != "rows"})


def with_interval(key: str, value: Estimate) -> dict[str, float]:
    """The three columns of an estimate in a finding's table."""
    return {key: value.mean, f"{key}_low": value.low, f"{key}_high": value.high}
