"""A layout of sensors as a table: a row for each site that gets one. It is read as sites are."""

from collections.abc import Mapping
from typing import Any

from ..arrays import Bools
from ..files.plantable import PlanTable, chosen_rows, share_of, table_of_opened


def tabulate(columns: Mapping[str, Any], opened: Bools) -> PlanTable:
    """The table of the `opened` sites. The `columns` describe every site."""
    rows = chosen_rows(columns, opened, by=["cost"])
    action = f"Install a sensor at {share_of(len(rows), len(opened), 'site')}"
    return table_of_opened(rows, action, "sensors")
