"""A staging plan as a table: a row for each central store that it opens."""

from collections.abc import Mapping
from typing import Any

from ..arrays import Floats
from ..files.plantable import PlanTable, chosen_rows, share_of, table_of_opened


def tabulate(columns: Mapping[str, Any], opened: Floats) -> PlanTable:
    """The table of the `opened` stores. The `columns` describe every store."""
    rows = chosen_rows(columns, opened, by=["capacity_person_days", "cost"])
    action = f"Open {share_of(len(rows), len(opened), 'central store')}"
    return table_of_opened(rows, action, "stores")
