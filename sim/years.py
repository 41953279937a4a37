"""Which years of a record a hazard uses."""

import pandas as pd

from ..scenarios import InputError


def year_range(recorded: "pd.Series[int]", years: tuple[int, int] | None) -> tuple[int, int]:
    """The first and last of `years`, checked against the `recorded` ones; by default all those."""
    if recorded.empty:
        raise InputError("the record has no whole tracks. Give the publisher's file as it is.")
    first, last = int(recorded.min()), int(recorded.max())
    if years is not None and not first <= years[0] <= years[1] <= last:
        raise InputError(
            f"'years' is {list(years)}, but the record runs from {first} to {last}. "
            "Give a first and a last year within it."
        )
    return years or (first, last)
