"""What a kind of problem adds to the results of a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Finding:
    """A table that the report shows under `title`.

    Attributes
    ----------
    caption
        A sentence, without its full stop.
    headings
        The label of each column of `table` that the report shows.
    most
        The report shows so many rows for each value of the first column.
    """

    title: str
    caption: str
    table: pd.DataFrame
    headings: Mapping[str, str]
    most: int = 100

    def to_dict(self) -> dict[str, Any]:
        """The finding as plain data."""
        described = {key: getattr(self, key) for key in ("title", "caption", "headings", "most")}
        return described | {"rows": self.table.to_dict("records")}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Finding":
        """What `to_dict` stored."""
        table = pd.DataFrame(stored["rows"])
        return cls(stored["title"], stored["caption"], table, stored["headings"], stored["most"])
